using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace EegFoundation.Segmentation;

/// <summary>The mean signal around the events of one class, in µV, with a confidence band from Student's t over the epochs.</summary>
public sealed class EventAverage
{
    private EventAverage(string label, Montage montage, double[] times, RunningStatistics[][] samples, double confidence)
    {
        (Label, Montage, TimesSeconds) = (label, montage, times);
        Epochs = [.. samples.Select(channel => (int)channel[0].Count)];
        Mean = [.. samples.Select(channel => channel.Select(sample => sample.Mean).ToArray())];
        Margin =
        [
            .. from channel in samples
            let count = channel[0].Count
            let reach = count > 1 ? StudentT.InvCDF(0, 1, count - 1, (1 + confidence) / 2) / Math.Sqrt(count) : double.NaN
            select channel.Select(sample => reach * sample.StandardDeviation).ToArray(),
        ];
    }

    /// <summary>The events' text.</summary>
    public string Label { get; }

    /// <summary>The channels.</summary>
    public Montage Montage { get; }

    /// <summary>Each sample's time after the onset.</summary>
    public IReadOnlyList<double> TimesSeconds { get; }

    /// <summary>For each channel, the epochs in which it is sound.</summary>
    public IReadOnlyList<int> Epochs { get; }

    /// <summary>[channel][sample]; NaN without an epoch.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Mean { get; }

    /// <summary>[channel][sample]: the band reaches this far to either side of the mean. NaN with under two epochs.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Margin { get; }

    /// <summary>One average for each text among the events, whether true or detected. Each epoch loses its mean before the onset, if it starts before.</summary>
    /// <param name="recording">The signal.</param>
    /// <param name="events">Those whose epoch passes an end or a gap are left out.</param>
    /// <param name="startSeconds">The epoch's start after the onset.</param>
    /// <param name="endSeconds">Its end.</param>
    /// <param name="confidence">The band's coverage.</param>
    public static IReadOnlyList<EventAverage> Of(
        PreparedRecording recording,
        IEnumerable<EegEvent> events,
        double startSeconds = -0.2,
        double endSeconds = 0.8,
        double confidence = 0.95
    )
    {
        Check.That(confidence is > 0 and < 1, "between 0 and 1", confidence);
        double rate = recording.Recipe.SamplingRateHz;
        int first = (int)Math.Round(startSeconds * rate),
            length = (int)Math.Round((endSeconds - startSeconds) * rate);
        Check.That(length > 0, "at least a sample after the start", endSeconds);
        double[] times = [.. Enumerable.Range(first, length).Select(sample => sample / rate)];
        return
        [
            .. events
                .GroupBy(each => each.Text)
                .OrderBy(same => same.Key, StringComparer.Ordinal)
                .Select(same =>
                {
                    RunningStatistics[][] samples =
                    [
                        .. recording.Montage.Select(_ => times.Select(_ => new RunningStatistics()).ToArray()),
                    ];
                    foreach (
                        var epoch in same.Select(each => recording.WindowAt(each.OnsetSeconds + times[0], length / rate))
                            .OfType<Window>()
                    )
                    {
                        Add(epoch, Math.Max(0, -first), samples);
                    }
                    return new EventAverage(same.Key, recording.Montage, times, samples, confidence);
                }),
        ];
    }

    private static void Add(Window epoch, int baselineSamples, RunningStatistics[][] samples)
    {
        foreach (var (channel, values) in epoch.Read().Index().Where(channel => epoch.IsSound(channel.Index)))
        {
            double baseline = values.Take(baselineSamples).DefaultIfEmpty().Average();
            foreach (var (sample, value) in samples[channel].Zip(values))
                sample.Push((value - baseline) * epoch.Recording.Recipe.MicrovoltsPerUnit);
        }
    }
}
