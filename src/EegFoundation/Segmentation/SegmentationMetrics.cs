using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;
using MathNet.Numerics.Statistics;

namespace EegFoundation.Segmentation;

/// <summary>
/// Scores detected events against true ones at every step of any number of recordings. As in the segmentation paper, "no event" is one of
/// the classes that the means run over. A score that is undefined is NaN.
/// </summary>
public sealed class SegmentationMetrics
{
    private readonly IReadOnlyList<string> _classes;
    private readonly double _stepSeconds;
    private readonly (double Hits, double Actual, double Predicted)[] _tallies;
    private readonly List<double> _onsetDistances = [];

    /// <summary>Starts with nothing counted.</summary>
    /// <param name="classes">The events' texts.</param>
    /// <param name="stepSeconds">The time of one label.</param>
    public SegmentationMetrics(IReadOnlyList<string> classes, double stepSeconds = 0.004)
    {
        Check.Positive(stepSeconds);
        (_classes, _stepSeconds, _tallies) = ([.. classes], stepSeconds, new (double, double, double)[classes.Count + 1]);
    }

    /// <summary>The mean F1 of the labels that occur in the truth or the detections.</summary>
    public double MacroF1 => MeanOver((hits, actual, predicted) => 2 * hits / (actual + predicted));

    /// <summary>Their mean intersection over union.</summary>
    public double Iou => MeanOver((hits, actual, predicted) => hits / (actual + predicted - hits));

    /// <summary>The mean time from a true onset to the nearest detected one of its class, where its stretch has any.</summary>
    public double OnsetDistanceSeconds => _onsetDistances.Mean();

    /// <summary>The expected macro F1 of the true labels in a random order.</summary>
    public double RandomMacroF1 => Shares.Mean();

    /// <summary>Their expected intersection over union.</summary>
    public double RandomIou => Shares.Select(share => share / (2 - share)).Mean();

    private IEnumerable<double> Shares =>
        _tallies.Where(label => label.Actual > 0).Select(label => label.Actual / _tallies.Sum(all => all.Actual));

    /// <summary>Counts one stretch of a recording. Every event's text must be one of the classes.</summary>
    public void Add(IEnumerable<EegEvent> truth, IEnumerable<EegEvent> detected, double startSeconds, double seconds)
    {
        Check.NotNegative(seconds);
        EegEvent[][] both =
        [
            [.. truth],
            [.. detected],
        ];
        foreach (var each in both.SelectMany(events => events))
            Check.That(_classes.Contains(each.Text), $"one of {Wording.Some(_classes)}", each.Text, "An event's text");
        int[] Labels(EegEvent[] events) =>
            BlockLabels.OfSteps(events, _classes, startSeconds, (int)Math.Round(seconds / _stepSeconds), _stepSeconds);
        foreach (var (actual, predicted) in Labels(both[0]).Zip(Labels(both[1])))
        {
            _tallies[actual].Actual++;
            _tallies[predicted].Predicted++;
            _tallies[actual].Hits += actual == predicted ? 1 : 0;
        }

        bool Starts(EegEvent each) => each.OnsetSeconds >= startSeconds && each.OnsetSeconds < startSeconds + seconds;
        var found = both[1].Where(Starts).ToLookup(each => each.Text, each => each.OnsetSeconds);
        _onsetDistances.AddRange(
            both[0]
                .Where(each => Starts(each) && found.Contains(each.Text))
                .Select(each => found[each.Text].Min(onset => Math.Abs(onset - each.OnsetSeconds)))
        );
    }

    internal static Dictionary<string, double> Score(
        ExampleSet examples,
        Func<PreparedRecording, List<DetectedEvent>> segment,
        EegTask task
    )
    {
        var metrics = new SegmentationMetrics(task.Classes, task.Segmentation!.StepSeconds);
        foreach (var recording in examples.Select(example => example.Window.Recording).Distinct())
        {
            var (truth, detected) = (
                examples.Task.EventsToFind(recording),
                segment(recording).ConvertAll(found => found.ToEvent())
            );
            foreach (var stretch in recording.Segments)
                metrics.Add(truth, detected, stretch.OnsetSeconds, stretch.SampleCount / recording.Recipe.SamplingRateHz);
        }

        return new()
        {
            ["macro_f1"] = metrics.MacroF1,
            ["iou"] = metrics.Iou,
            ["onset_distance_s"] = metrics.OnsetDistanceSeconds,
            ["random_macro_f1"] = metrics.RandomMacroF1,
            ["random_iou"] = metrics.RandomIou,
        };
    }

    private double MeanOver(Func<double, double, double, double> score) =>
        _tallies
            .Where(label => label.Actual + label.Predicted > 0)
            .Select(label => score(label.Hits, label.Actual, label.Predicted))
            .Mean();
}
