using EegFoundation.Decoding;
using EegFoundation.Evaluation;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;

namespace EegFoundation.Benchmarking;

/// <summary>A benchmark's runs of decoders: the whole blend as a contender, and its single views as baselines.</summary>
internal static class DecoderRuns
{
    /// <summary>Between layouts, only the views for any montage have anything to go on.</summary>
    public static IEnumerable<IView> Baselines(EegTask task, Fold fold)
    {
        IView[] views =
            task.Segmentation is not null ? []
            : fold.TrainingChannels != fold.TestChannels
                ? [StandardViews.ScalpSpectra, StandardViews.RelativePeaks, StandardViews.ScalpWaveform]
            :
            [
                StandardViews.BandCovariances,
                StandardViews.NarrowBandCovariances,
                StandardViews.LogSpectra,
                StandardViews.SpectralPeaks,
                StandardViews.EvokedWaveform,
            ];
        return views.Where(view => StandardViews.Suits(view, task.WindowSeconds, task.Classes.Count, task.IsEventLocked));
    }

    /// <summary>Data that a view cannot be fitted on must not stop the models that were asked for.</summary>
    public static (Scores? Scores, string? Note) Baseline(IView view, DataSplit split, CancellationToken cancellation)
    {
        try
        {
            return (EegDecoder.Fit(TrainingOf(split), new() { Views = [view] }, cancellation).Evaluate(split.Test!), null);
        }
        catch (Exception error) when (error is EegDataException or ArgumentException)
        {
            return (null, $"It has no score. {error.Message}");
        }
    }

    public static (Scores? Scores, string? Note) Score(
        DecoderOptions options,
        DataSplit split,
        bool allowLeakage,
        CancellationToken cancellation
    )
    {
        bool Leaks(IView view) => view is IStoredView stored && stored.Seen.PeopleAmong(split.Test!).Length > 0;
        if (options.MoreViews.Concat(options.Views ?? []).FirstOrDefault(Leaks) is { } asked && !allowLeakage)
        {
            throw new EegDataException(
                $"The view \"{asked.Name}\" saw test subjects before this benchmark. Use other data, or allow it (--allow-leakage)."
            );
        }

        bool leaves =
            options is { UsePretrained: true } and ({ Views: null } or { Thorough: not null })
            && Decoding.Decoders.EncoderViews.Pretrained().Any(Leaks);
        var scores = EegDecoder
            .Fit(TrainingOf(split), leaves ? options with { UsePretrained = false } : options, cancellation)
            .Evaluate(split.Test!);
        return (
            scores,
            leaves ? "It was fitted without the pretrained encoder, which has seen test subjects of the fold." : null
        );
    }

    /// <summary>What must stay the same for its runs to be kept.</summary>
    public static object Describe(DecoderOptions options) =>
        new Dictionary<string, object?>
        {
            ["align"] = options.Align,
            ["pretrained"] = options.UsePretrained,
            ["thorough_s"] = options.Thorough?.TotalSeconds,
            ["views"] = options.Views?.Select(view => view.Name),
            ["more_views"] = options.MoreViews.Select(view => view.Name),
        };

    /// <summary>A decoder leaves groups out by itself, so the validation part is training data to it.</summary>
    public static ExampleSet TrainingOf(DataSplit split) =>
        new(split.Training.Task, [.. split.Training, .. split.Validation ?? Enumerable.Empty<Example>()], []);
}
