using EegFoundation.Signals.Channels;
using ScottPlot;

namespace EegFoundation.Reports;

/// <summary>The head from above with its nose upwards, where a point lies as far from the middle as its angle from the vertex.</summary>
internal static class Head
{
    private const double Radius = Math.PI / 2 + 0.25;
    private const int Pixels = 120;
    private const int MostNames = 70;

    public static Coordinates PlaceOf(HeadPosition position)
    {
        var (right, front) = Scalp.Flatten(position);
        return new(right, front);
    }

    /// <summary>A bipolar channel lies between its electrodes.</summary>
    public static Coordinates PlaceOf(MontageChannel channel)
    {
        var (first, second) = (PlaceOf(channel.Electrode.Position), PlaceOf((channel.Reference ?? channel.Electrode).Position));
        return new((first.X + second.X) / 2, (first.Y + second.Y) / 2);
    }

    public static void Draw(Plot plot, Montage montage, bool withNames)
    {
        double[] turn = [.. Enumerable.Range(0, 91).Select(step => step * Math.Tau / 90)];
        plot.Line(turn.Select(angle => Radius * Math.Cos(angle)), turn.Select(angle => Radius * Math.Sin(angle)), Colors.Black);
        plot.Line([-0.18, 0, 0.18], [Radius - 0.01, Radius + 0.2, Radius - 0.01], Colors.Black);
        foreach (var channel in montage.Where(channel => channel.Reference is not null))
        {
            var (first, second) = (PlaceOf(channel.Electrode.Position), PlaceOf(channel.Reference!.Position));
            plot.Line([first.X, second.X], [first.Y, second.Y], Style.ColourOf(0));
        }

        Electrode[] electrodes =
        [
            .. montage.SelectMany(channel => new[] { channel.Electrode, channel.Reference }).OfType<Electrode>().Distinct(),
        ];
        Coordinates[] places = [.. electrodes.Select(electrode => PlaceOf(electrode.Position))];
        plot.Add.Markers(
            places.Select(p => p.X).ToArray(),
            places.Select(p => p.Y).ToArray(),
            MarkerShape.FilledCircle,
            withNames ? 5 : 3,
            Colors.Black
        );
        foreach (var (electrode, place) in electrodes.Zip(places).Where(_ => withNames && electrodes.Length <= MostNames))
        {
            var name = plot.Add.Text(Style.Plain(electrode.Name, 10), place);
            name.LabelBackgroundColor = Colors.White.WithAlpha(0.6);
            (name.LabelFontSize, name.LabelFontColor, name.LabelAlignment, name.OffsetY) = (
                9,
                Colors.Black,
                Alignment.LowerCenter,
                -2
            );
        }

        double reach = Math.Max(Radius + 0.25, places.Max(place => Math.Max(Math.Abs(place.X), Math.Abs(place.Y))) + 0.2);
        plot.HideGrid();
        foreach (var axis in plot.Axes.GetAxes())
            axis.IsVisible = false;
        plot.Axes.SetLimits(-reach, reach, -reach, reach);
        plot.Axes.SquareUnits();
    }

    /// <summary>Weighs the channels by the inverse fourth power of their distance, which never goes beyond their values. Far from any it stays blank.</summary>
    public static void Map(
        Plot plot,
        Montage montage,
        IReadOnlyList<double> values,
        IColormap colours,
        (double Low, double High) range,
        bool withNames
    )
    {
        const double FarthestRadians = 0.9;
        var known = montage.Select(PlaceOf).Zip(values).Where(channel => double.IsFinite(channel.Second)).ToArray();
        double reach = Math.Max(Radius, montage.Select(PlaceOf).Max(place => double.Hypot(place.X, place.Y)) + 0.05);
        double ValueAt(double x, double y)
        {
            double[] squares =
            [
                .. known.Select(channel => Math.Pow(channel.First.X - x, 2) + Math.Pow(channel.First.Y - y, 2) + 0.01),
            ];
            return double.Hypot(x, y) > reach || !squares.Any(square => square < FarthestRadians * FarthestRadians)
                ? double.NaN
                : known.Zip(squares, (channel, square) => channel.Second / (square * square)).Sum()
                    / squares.Sum(square => 1 / (square * square));
        }

        double[] steps = [.. Enumerable.Range(0, Pixels).Select(pixel => reach * (2 * (pixel + 0.5) / Pixels - 1))];
        plot.Image(
            [.. steps.Select(y => steps.Select(x => ValueAt(x, y)).ToArray())],
            new(-reach, reach, -reach, reach),
            colours,
            range,
            smooth: true
        );
        Draw(plot, montage, withNames);
    }
}
