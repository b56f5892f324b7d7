using System.Globalization;
using System.Text;
using ScottPlot;
using ScottPlot.TickGenerators;
using SkiaSharp;

namespace EegFoundation.Reports;

/// <summary>What all panels share. The font comes with the library, since a cluster's nodes may have none.</summary>
internal static class Style
{
    private const string FontName = "EegFoundation Sans";

    // Okabe and Ito's colours, which the colour-blind can tell apart.
    private static readonly Color[] Palette = Color.FromHex([
        "#0072B2",
        "#D55E00",
        "#009E73",
        "#CC79A7",
        "#E69F00",
        "#56B4E9",
        "#000000",
        "#999933",
    ]);

    static Style() => Fonts.FontResolvers.Insert(0, new BundledFont());

    public static IColormap Sequential { get; } = new ScottPlot.Colormaps.Viridis();

    public static IColormap Diverging { get; } = new ScottPlot.Colormaps.Balance();

    public static Color Grey { get; } = Color.FromHex("#777777");

    public static Color ColourOf(int index) => Palette[index % Palette.Length];

    public static Plot NewPlot()
    {
        var plot = new Plot();
        plot.RenderManager.ClearCanvasBeforeEachRender = false;
        plot.Axes.Title.Label.FontSize = 14;
        foreach (var axis in plot.Axes.GetAxes())
        {
            axis.Label.FontSize = 12;
            axis.TickLabelStyle.FontSize = 11;
            if (axis.TickGenerator is NumericAutomatic ticks)
                ticks.LabelFormatter = value => Math.Round(value, 10).ToString("G6", CultureInfo.InvariantCulture);
        }

        return plot;
    }

    public static void Finish(Plot plot)
    {
        plot.Font.Set(FontName);
        foreach (var text in plot.GetPlottables<ScottPlot.Plottables.Text>())
            text.LabelFontName = FontName;
        foreach (var bar in plot.Axes.GetPanels().OfType<ScottPlot.Panels.ColorBar>())
            (bar.LabelStyle.FontName, bar.Axis.TickLabelStyle.FontName, bar.LabelStyle.FontSize) = (FontName, FontName, 12);
    }

    /// <summary>A user's text as one short line of characters that XML allows.</summary>
    public static string Plain(string text, int longest = 32)
    {
        Rune[] runes =
        [
            .. text.EnumerateRunes()
                .Select(rune => Rune.IsControl(rune) || rune.Value is 0xFFFE or 0xFFFF ? new Rune(' ') : rune),
        ];
        return runes.Length <= longest
            ? string.Concat(runes)
            : string.Concat(runes[..(longest / 2)]) + "…" + string.Concat(runes[^(longest / 2 - 1)..]);
    }

    public static void Label(this Plot plot, string title, string x = "", string y = "")
    {
        plot.Title(Plain(title, 60));
        plot.XLabel(x);
        plot.YLabel(y);
    }

    public static ScottPlot.Plottables.Scatter Line(
        this Plot plot,
        IEnumerable<double> x,
        IEnumerable<double> y,
        Color colour,
        string legend = ""
    )
    {
        Coordinates[] points = [.. x.Zip(y, (a, b) => new Coordinates(a, b)).Where(point => double.IsFinite(point.Y))];
        var line = plot.Add.Scatter(points, colour);
        (line.MarkerSize, line.LineWidth, line.LegendText) = (points.Length == 1 ? 6 : 0, 1.2f, Plain(legend));
        return line;
    }

    /// <summary>Names the places 0, 1, 2, … of an axis, leaving some out where they would overlap.</summary>
    public static void Name(this IAxis axis, IEnumerable<string> names, int most = 40)
    {
        var all = names.Index().ToArray();
        var shown = all.Where(name => name.Index % ((all.Length - 1) / most + 1) == 0).ToArray();
        axis.TickGenerator = new NumericManual(
            [.. shown.Select(name => (double)name.Index)],
            [.. shown.Select(name => Plain(name.Item, 44))]
        );
    }

    public static void LegendOutside(this Plot plot)
    {
        plot.ShowLegend(Edge.Right);
        (plot.Legend.FontSize, plot.Legend.ShadowColor, plot.Legend.OutlineWidth) = (11, Colors.Transparent, 0);
    }

    public static void Scale(this Plot plot, IColormap colours, double low, double high, string unit) =>
        plot.Add.ColorBar(new ColourAxis(colours, new(low, high))).Label = unit;

    /// <summary>Draws [row][column], the first row at the bottom, with NaN left blank.</summary>
    public static void Image(
        this Plot plot,
        IReadOnlyList<IReadOnlyList<double>> rows,
        CoordinateRect place,
        IColormap colours,
        (double Low, double High) range,
        bool smooth = false
    )
    {
        // Browsers blur a bitmap that they enlarge, so each value gets a block of pixels.
        int tall = smooth ? 1 : Math.Max(1, 300 / rows.Count),
            wide = smooth ? 1 : Math.Max(1, 400 / rows[0].Count);
        double[,] pixels = new double[rows.Count * tall, rows[0].Count * wide];
        for (int y = 0; y < pixels.GetLength(0); y++)
        {
            for (int x = 0; x < pixels.GetLength(1); x++)
                pixels[y, x] = rows[rows.Count - 1 - y / tall][x / wide];
        }

        var image = plot.Add.Heatmap(pixels);
        (image.Colormap, image.ManualRange, image.Smooth) = (colours, new(range.Low, range.High), smooth);
        (image.CellAlignment, image.Extent) = (Alignment.LowerLeft, place);
        image.Update();
        plot.HideGrid();
        plot.Axes.SetLimits(place);
    }

    /// <summary>Never empty, so that a scale can be drawn.</summary>
    public static (double Low, double High) RangeOf(IEnumerable<double> values)
    {
        double[] finite = [.. values.Where(double.IsFinite).DefaultIfEmpty()];
        return finite.Max() > finite.Min() ? (finite.Min(), finite.Max()) : (finite[0] - 0.5, finite[0] + 0.5);
    }

    private sealed class ColourAxis(IColormap colours, ScottPlot.Range range) : IHasColorAxis
    {
        public IColormap Colormap { get; set; } = colours;

        public ScottPlot.Range GetRange() => range;
    }

    private sealed class BundledFont : IFontResolver
    {
        private readonly Lazy<SKTypeface> _typeface = new(() =>
            SKTypeface.FromStream(typeof(Style).Assembly.GetManifestResourceStream("DejaVuSans.ttf"))
        );

        public SKTypeface? CreateTypeface(string fontName, bool bold, bool italic) =>
            fontName == FontName ? _typeface.Value : null;

        public SKTypeface? CreateTypeface(string fontName, FontWeight weight, FontSlant slant, FontSpacing width) =>
            CreateTypeface(fontName, false, false);
    }
}
