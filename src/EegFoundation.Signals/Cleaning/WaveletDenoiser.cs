using EegFoundation.Signals.Preprocessing;
using MathNet.Numerics.Statistics;

namespace EegFoundation.Signals.Cleaning;

/// <summary>
/// Cleans each channel alone, so it works on one or two. Small wavelet coefficients are shrunk as noise, and those that are far
/// larger than is usual for their band are cut as artifacts. Large brain events, such as spikes, are cut too.
/// </summary>
public sealed record WaveletDenoiser : IArtifactRemover
{
    private const double SlowestBandHz = 1;
    private const double MedianOfUnitNormal = 0.6745;

    /// <summary>Details below t, this many deviations of the fastest band, vanish, and x above it becomes x − t² / x; 0 shrinks nothing.</summary>
    public double NoiseThreshold { get; init; } = 1.5;

    /// <summary>A coefficient beyond this many deviations of its band falls off as the inverse of its size; null cuts nothing.</summary>
    public double? ArtifactThreshold { get; init; } = 3;

    /// <inheritdoc/>
    public string Description => $"wavelets {Json.Changes(this)}";

    /// <inheritdoc/>
    public ArtifactRemoval Fit(PreparedRecording recording)
    {
        Check.NotNegative(NoiseThreshold);
        Check.Positive(ArtifactThreshold);
        int levels = Math.Max(1, (int)Math.Round(Math.Log2(recording.Recipe.SamplingRateHz / 2 / SlowestBandHz))),
            margin = StationaryWavelets.Reach(levels);
        var sample = new FittingSample(recording);
        if (sample.Channels.Length == 0 || sample.SampleCount < recording.Recipe.SamplingRateHz)
            return new("Nothing was removed: the channels are never sound together for a second.", recording.Read);

        float[][] signals = sample.Read(recording);
        var deviations = sample.Channels.ToDictionary(
            channel => channel,
            channel => Array.ConvertAll(StationaryWavelets.Decompose(signals[channel], levels), Deviation)
        );
        return new($"Thresholded {levels} wavelet bands in {deviations.Count} channels.", (start, count) =>
        {
            var segment = recording.Segments[recording.SegmentIndexOf(start)].Range;
            return
            [
                .. recording
                    .ReadMirrored(new SampleRange(start, start + count).Widen(margin), segment)
                    .Select(
                        (row, channel) =>
                            (deviations.TryGetValue(channel, out double[]? usual) ? Threshold(row, usual) : row)[margin..^margin]
                    ),
            ];
        });
    }

    /// <summary>From the median magnitude, which artifacts hardly move.</summary>
    private static double Deviation(float[] band) =>
        ArrayStatistics.MedianInplace(Array.ConvertAll(band, Math.Abs)) / MedianOfUnitNormal;

    private float[] Threshold(float[] signal, double[] deviations)
    {
        float[][] bands = StationaryWavelets.Decompose(signal, deviations.Length - 1);
        foreach (var (level, band) in bands.Index())
        {
            float noise = level < bands.Length - 1 ? (float)(NoiseThreshold * deviations[0]) : 0,
                limit = (float)(ArtifactThreshold * deviations[level] ?? double.PositiveInfinity);
            foreach (ref float value in band.AsSpan())
            {
                float size = Math.Abs(value);
                size = size > limit ? limit * limit / size : size;
                value = size > noise ? float.CopySign(size - noise * noise / size, value) : 0;
            }
        }

        return StationaryWavelets.Rebuild(bands);
    }
}
