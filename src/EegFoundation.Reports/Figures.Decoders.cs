using EegFoundation.Decoding;
using EegFoundation.Decoding.Fitting;
using EegFoundation.Decoding.Views;
using EegFoundation.Signals.Channels;
using ScottPlot;
using static System.FormattableString;

namespace EegFoundation.Reports;

public static partial class Figures
{
    private const int MapsInARow = 3;

    // Noise in a few hundred windows reaches half of this, and must not fill the colour scale.
    private const double LeastCorrelationShown = 0.3;

    /// <summary>What a decoder uses on its commonest layout: scalp patterns, spectra and, for events, evoked averages.</summary>
    public static IReadOnlyList<Figure> Patterns(EegDecoder decoder)
    {
        if (decoder.Record.Evidence is not { } evidence)
            return [];
        var montage = decoder.Scorer.Layouts[0].Montage;
        string[] classes = decoder.Task.IsRegression
            ? ["lower values", "higher values"]
            : [.. decoder.Task.Classes.Take(Evidence.MostClasses)];
        string[] outputs = classes.Length == 2 ? [classes[1]] : classes;
        string[] bands = [.. Band.Classic.Select(band => $"{band.LowHz}-{band.HighHz} Hz")];
        double[] hertz = [.. Evidence.Hertz.Select(band => band.LowHz + 0.5)];
        List<Figure> figures =
        [
            .. Split(evidence.PowerPatterns, outputs.Length, montage)
                .Zip(
                    outputs,
                    (pattern, name) =>
                        PatternMaps($"Band power and \"{Style.Plain(name)}\"", "log power", montage, pattern, [.. bands.Index()])
                ),
            ClassCourses(
                "Spectra",
                montage,
                Split(evidence.Spectra, classes.Length, montage),
                classes,
                hertz,
                ("Hz", "dB of 1 µV²/Hz"),
                10 / Math.Log(10)
            ),
        ];
        if (evidence.Averages.Length == 0)
            return figures;

        double seconds = decoder.Task.WindowSeconds;
        double[] times =
        [
            .. Evidence.WaveformFor(seconds).Times(seconds).Select(time => time + decoder.Task.Definition.OffsetSeconds),
        ];
        foreach (var (pattern, name) in Split(evidence.WavePatterns, outputs.Length, montage).Zip(outputs))
        {
            var strongest = times
                .Index()
                .Chunk((times.Length + MapsInARow - 1) / MapsInARow)
                .Select(part => part.MaxBy(time => pattern.Sum(channel => channel[time.Index] * channel[time.Index])))
                .Select(time => (time.Index, Invariant($"{time.Item:0.00} s")));
            figures.Add(PatternMaps($"Waveform and \"{Style.Plain(name)}\"", "potential", montage, pattern, [.. strongest]));
        }

        figures.Add(
            ClassCourses(
                "Evoked averages",
                montage,
                Split(evidence.Averages, classes.Length, montage),
                classes,
                times,
                ("seconds after the event", "µV"),
                1
            )
        );
        return figures;
    }

    /// <summary>[part][channel][value].</summary>
    private static double[][][] Split(float[] values, int parts, Montage montage) =>
        [.. values.Select(value => (double)value).Chunk(values.Length / (parts * montage.Count)).Chunk(montage.Count)];

    private static Figure PatternMaps(
        string title,
        string quantity,
        Montage montage,
        double[][] pattern,
        (int Column, string Name)[] panels
    )
    {
        double peak = Math.Max(LeastCorrelationShown, pattern.Max(channel => channel.Max(Math.Abs)));
        return new(
            title,
            $"Patterns, not weights: the correlation of each channel's {quantity} with the decoder's output on left-out windows. Red is more of it "
                + "for this answer. A pattern at the rim of the head may be eyes or muscles.",
            (280, 240),
            MapsInARow,
            panels.Select<(int Column, string Name), Action<Plot>>(panel =>
                plot =>
                {
                    Head.Map(
                        plot,
                        montage,
                        [.. pattern.Select(channel => channel[panel.Column])],
                        Style.Diverging,
                        (-peak, peak),
                        withNames: false
                    );
                    plot.Scale(Style.Diverging, -peak, peak, "");
                    plot.Label(panel.Name);
                }
            )
        );
    }

    private static Figure ClassCourses(
        string title,
        Montage montage,
        double[][][] means,
        string[] classes,
        double[] x,
        (string X, string Y) units,
        double factor
    )
    {
        double Difference(int channel) =>
            x.Select((_, i) => means.Max(mean => mean[channel][i]) - means.Min(mean => mean[channel][i]))
                .Sum(spread => spread * spread);
        return new(
            title,
            "The mean of each class in the training data, at the channels where they differ most.",
            (720, 250),
            1,
            Enumerable
                .Range(0, montage.Count)
                .OrderByDescending(Difference)
                .Take(2)
                .Select<int, Action<Plot>>(channel =>
                    plot =>
                    {
                        foreach (var (index, name) in classes.Index())
                            plot.Line(x, means[index][channel].Select(value => factor * value), Style.ColourOf(index), name);
                        plot.Axes.Margins(0, 0.1);
                        plot.Label(montage[channel].Name, units.X, units.Y);
                        plot.LegendOutside();
                    }
                )
        );
    }
}
