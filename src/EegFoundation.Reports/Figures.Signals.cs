using EegFoundation.Pretraining.UniEeg;
using EegFoundation.Segmentation;
using EegFoundation.Signals;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;
using EegFoundation.Signals.TaskSwitches;
using MathNet.Numerics.Statistics;
using ScottPlot;

namespace EegFoundation.Reports;

public static partial class Figures
{
    private const int MostTraces = 10;

    /// <summary>The traces of a window. If its recording has a cleaned signal, that is drawn over the raw one.</summary>
    public static Figure Signal(Window window)
    {
        var recording = window.Recording;
        int step = (recording.Montage.Count - 1) / MostTraces + 1;
        int[] channels = [.. Enumerable.Range(0, recording.Montage.Count).Where(channel => channel % step == 0).Reverse()];
        float[][] raw = window.Read();
        float[][]? cleaned = recording.Cleaned?.Read(window.StartSample, window.SampleCount);
        double spacing = Math.Max(1e-9, 8 * channels.Select(channel => raw[channel].StandardDeviation()).Median());
        double[] times = TimesOf(window);
        return new(
            cleaned is null ? "Signal" : "Signal before and after cleaning",
            FormattableString.Invariant(
                $"{Path.GetFileName(recording.Source)}. Traces lie {spacing * recording.Recipe.MicrovoltsPerUnit:0.#} µV apart. {recording.CleaningSummary}"
            ),
            (900, 130 + 36 * channels.Length),
            1,
            plot =>
            {
                foreach (var (row, channel) in channels.Index())
                {
                    plot.Line(
                        times,
                        raw[channel].Select(value => row + value / spacing),
                        Style.ColourOf(cleaned is null ? 0 : 1),
                        row == 0 && cleaned is not null ? "before" : ""
                    );
                    if (cleaned is not null)
                    {
                        plot.Line(
                            times,
                            cleaned[channel].Select(value => row + value / spacing),
                            Style.ColourOf(0),
                            row == 0 ? "after" : ""
                        );
                    }
                }

                plot.Axes.Left.Name(channels.Select(channel => recording.Montage[channel].Name));
                plot.Axes.Margins(0, 0.05);
                plot.Label("", "seconds");
                if (cleaned is not null)
                    plot.LegendOutside();
            }
        );
    }

    /// <summary>The band powers and the global field power that the detector saw around a task switch.</summary>
    /// <param name="recording">What was searched.</param>
    /// <param name="found">One of <see cref="TaskSwitchResult.Switches"/>.</param>
    /// <param name="detector">Null for the paper's.</param>
    public static Figure TaskSwitch(PreparedRecording recording, EegEvent found, TaskSwitchDetector? detector = null)
    {
        const double Shown = 2.5,
            Margin = 4;
        double rate = recording.Recipe.SamplingRateHz;
        var segment = recording.Segments.LastOrDefault(each => each.OnsetSeconds <= found.OnsetSeconds);
        long centre = segment is null ? -1 : segment.StartSample + (long)((found.OnsetSeconds - segment.OnsetSeconds) * rate);
        Check.That(
            centre >= 0 && centre < segment!.Range.End,
            $"within {recording.Source}",
            found.OnsetSeconds,
            "The switch's onset"
        );
        var around = new SampleRange(centre, centre + 1);
        var (measured, shown) = (
            around.Widen((long)((Shown + Margin) * rate)).Within(segment!.Range),
            around.Widen((long)(Shown * rate)).Within(segment.Range)
        );
        var measures = new SwitchMeasures(detector ?? new(), recording, measured);
        double[] times = TimesOf(new(recording, shown.Start, (int)shown.Length));
        Action<Plot> Panel(string unit, params (string Name, float[] Course)[] courses) =>
            plot =>
            {
                var span = plot.Add.HorizontalSpan(
                    found.OnsetSeconds,
                    found.OnsetSeconds + found.DurationSeconds,
                    Style.Grey.WithAlpha(0.25)
                );
                span.LineWidth = 0;
                foreach (var (index, (name, course)) in courses.Index())
                    plot.Line(times, course[measured.Locate(shown)].Select(value => (double)value), Style.ColourOf(index), name);
                plot.Axes.Margins(0, 0.1);
                plot.Label("", "seconds", unit);
                plot.ShowLegend(Alignment.UpperRight);
                plot.Layout.Fixed(new PixelPadding(70, 20, 45, 10));
            };
        return new(
            "A task switch",
            "The detected transition is shaded.",
            (900, 230),
            1,
            Panel("band power, µV²", ("alpha", measures.Alpha), ("theta", measures.Theta)),
            Panel("µV", ("global field power", measures.FieldPower))
        );
    }

    /// <summary>UniEEG's Figure 4: a channel's image, what the encoder saw of it, and what the decoder made of that.</summary>
    public static Figure Reconstruction(ImageReconstruction image)
    {
        var range = Style.RangeOf(image.Original.SelectMany(row => row).Select(pixel => (double)pixel));
        Action<Plot> Panel(string name, IReadOnlyList<float[]> rows) =>
            plot =>
            {
                plot.Image(
                    [.. rows.Select(row => Array.ConvertAll(row, pixel => (double)pixel))],
                    new(0, 1, image.FrequenciesHz[0], image.FrequenciesHz[^1]),
                    Style.Sequential,
                    range
                );
                plot.Label($"{image.Channel}, {name}", "share of the window", "Hz");
            };
        return new(
            "Original, masked and rebuilt image",
            "Logarithmic wavelet energy on one scale, yellow being the highest.",
            (320, 290),
            3,
            Panel("original", image.Original),
            Panel("masked", image.Masked),
            Panel("rebuilt", image.Rebuilt)
        );
    }

    /// <summary>True and detected events on one time line.</summary>
    public static Figure Events(
        IEnumerable<EegEvent> truth,
        IEnumerable<DetectedEvent> detected,
        double startSeconds = 0,
        double seconds = 30
    )
    {
        Check.Positive(seconds);
        bool IsShown(EegEvent each) =>
            each.OnsetSeconds < startSeconds + seconds && each.OnsetSeconds + each.DurationSeconds >= startSeconds;
        EegEvent[][] rows =
        [
            [.. detected.Select(each => each.ToEvent()).Where(IsShown)],
            [.. truth.Where(IsShown)],
        ];
        string[] classes = [.. rows.SelectMany(row => row).Select(each => each.Text).Distinct().Order(StringComparer.Ordinal)];
        return new("Detected against true events", "Each bar is an event, in its class's colour.", (900, 190), 1, plot =>
        {
            foreach (var (row, each) in rows.SelectMany((events, row) => events.Select(each => (row, each))))
            {
                var bar = plot.Add.Rectangle(
                    each.OnsetSeconds,
                    each.OnsetSeconds + Math.Max(each.DurationSeconds, seconds / 500),
                    row - 0.35,
                    row + 0.35
                );
                (bar.FillColor, bar.LineWidth) = (Style.ColourOf(Array.IndexOf(classes, each.Text)), 0);
            }

            plot.Legend.ManualItems.AddRange(
                classes.Select(
                    (name, index) => new LegendItem { LabelText = Style.Plain(name), FillColor = Style.ColourOf(index) }
                )
            );
            plot.Axes.Left.Name(["detected", "true"]);
            plot.Axes.SetLimits(startSeconds, startSeconds + seconds, -0.6, 1.6);
            plot.Label("", "seconds");
            plot.LegendOutside();
        });
    }

    /// <summary>The mean signal around true and detected onsets, class by class.</summary>
    /// <param name="truth">Around the true onsets.</param>
    /// <param name="detected">Around the detected ones.</param>
    /// <param name="channel">By default the one with the largest true response.</param>
    public static Figure Averages(IReadOnlyList<EventAverage> truth, IReadOnlyList<EventAverage> detected, string? channel = null)
    {
        Check.Positive(truth.Count, "The number of true averages");
        string[] names = [.. truth[0].Montage.Select(each => each.Name)];
        int chosen = channel is null
            ? Enumerable.Range(0, names.Length).MaxBy(index => truth.Max(average => average.Mean[index].Max(Math.Abs)))
            : Array.IndexOf(names, channel);
        Check.That(chosen >= 0, $"among {Wording.Some(names, 30)}", channel);
        return new(
            "Averages around events",
            "Bands are confidence intervals. A detected onset was chosen for looking like a response, so it is no evidence of one.",
            (800, 270),
            1,
            truth.Select<EventAverage, Action<Plot>>(real =>
                plot =>
                {
                    foreach (var (index, average) in detected.Where(found => found.Label == real.Label).Prepend(real).Index())
                    {
                        double[] times = [.. average.TimesSeconds],
                            mean = [.. average.Mean[chosen]];
                        if (average.Epochs[chosen] > 1)
                        {
                            var band = plot.Add.FillY(
                                times,
                                [.. mean.Zip(average.Margin[chosen], (m, d) => m - d)],
                                [.. mean.Zip(average.Margin[chosen], (m, d) => m + d)]
                            );
                            (band.FillColor, band.LineWidth) = (Style.ColourOf(index).WithAlpha(0.2), 0);
                        }

                        plot.Line(
                            times,
                            mean,
                            Style.ColourOf(index),
                            $"{(index == 0 ? "true" : "detected")}, {average.Epochs[chosen]} onsets"
                        );
                    }

                    plot.Axes.Margins(0, 0.1);
                    plot.Label($"{Style.Plain(real.Label)} at {names[chosen]}", "seconds after the onset", "µV");
                    plot.LegendOutside();
                }
            )
        );
    }

    private static double[] TimesOf(Window window) =>
        [
            .. Enumerable
                .Range(0, window.SampleCount)
                .Select(sample => window.OnsetSeconds + sample / window.Recording.Recipe.SamplingRateHz),
        ];
}
