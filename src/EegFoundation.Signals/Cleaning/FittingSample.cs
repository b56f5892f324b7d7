using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Signals.Cleaning;

/// <summary>The part of a recording that a remover learns from: free of faults, spread over its length, and of bounded size.</summary>
internal sealed class FittingSample
{
    private const double LongestSeconds = 600;
    private const double StretchSeconds = 20;
    private const double MostFaultyShare = 0.2;

    private readonly SampleRange[] _stretches;

    /// <param name="recording">What is sampled.</param>
    /// <param name="alsoFaulty">Further samples to avoid.</param>
    public FittingSample(PreparedRecording recording, IEnumerable<SampleRange>? alsoFaulty = null)
    {
        Channels =
        [
            .. Enumerable
                .Range(0, recording.Montage.Count)
                .Where(channel => recording.FaultyRanges[channel].Length <= MostFaultyShare * recording.SampleCount),
        ];
        Faults = new(Channels.SelectMany(channel => recording.FaultyRanges[channel].All).Concat(alsoFaulty ?? []));

        double rate = recording.Recipe.SamplingRateHz;
        SampleRange[] sound =
        [
            .. recording
                .Segments.SelectMany(segment => Faults.GapsIn(segment.Range))
                .SelectMany(stretch => stretch.Split((long)Math.Ceiling(StretchSeconds * rate))),
        ];
        double share = Math.Min(1, LongestSeconds * rate / Math.Max(1, sound.Sum(stretch => stretch.Length)));
        _stretches = [.. sound.Where((_, index) => (int)((index + 1) * share) > (int)(index * share))];
    }

    /// <summary>The channels that are sound for most of the time. The others are left as they are.</summary>
    public int[] Channels { get; }

    /// <summary>Where any of those channels is faulty.</summary>
    public SampleRanges Faults { get; }

    public int SampleCount => (int)_stretches.Sum(stretch => stretch.Length);

    /// <summary>The stretches of every channel of a recording with the same samples, joined end to end.</summary>
    public float[][] Read(PreparedRecording recording)
    {
        float[][][] parts = [.. _stretches.Select(stretch => recording.Read(stretch.Start, (int)stretch.Length))];
        return [.. recording.Montage.Select((_, channel) => parts.SelectMany(part => part[channel]).ToArray())];
    }
}
