using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Preprocessing;
using MathNet.Numerics;
using MathNet.Numerics.Statistics;

namespace EegFoundation.Signals.Cleaning;

/// <summary>
/// Classifies components by fixed rules on their spectrum, scalp map and course. It is no trained model and needs no download.
/// The first rule that holds decides, in the order of the properties; docs/cleaning.md explains each.
/// </summary>
public sealed record RuleBasedClassifier : IComponentClassifier
{
    // On a sparser montage a brain source also shows in one channel only.
    private const int FewestChannelsToIsolate = 16;
    private const double EyeReachMetres = 0.07;

    private static readonly HeadPosition[] Eyes = [new(-0.035, 0.095, -0.01), new(0.035, 0.095, -0.01)];

    /// <summary>Line noise has more than this share of its power within 1 Hz of 50 or 60 Hz.</summary>
    public double LinePowerShare { get; init; } = 0.5;

    /// <summary>The heart has sharp peaks 0.35 to 1.5 s apart, with more than this share of the intervals within a fifth of their median.</summary>
    public double RegularBeatShare { get; init; } = 0.75;

    /// <summary>The eyes have their map's peak within 7 cm of an eye, and more than this share of their power below 5.5 Hz.</summary>
    public double EyeSlowPowerShare { get; init; } = 0.6;

    /// <summary>Channel noise has more than this share of its map's energy in one of at least 16 channels, and no rhythm.</summary>
    public double SingleChannelShare { get; init; } = 0.85;

    /// <summary>A muscle has no rhythm, and log power over log frequency from 7 to 45 Hz has a slope above this.</summary>
    public double MuscleSlope { get; init; } = -0.2;

    /// <inheritdoc/>
    public string Description => $"rules {Json.Changes(this)}";

    /// <inheritdoc/>
    public IReadOnlyList<ComponentClass> Classify(IndependentComponents components)
    {
        foreach (double share in (double[])[LinePowerShare, RegularBeatShare, EyeSlowPowerShare, SingleChannelShare])
            Check.That(share is >= 0 and <= 1, "from 0 to 1", share, "Each share");
        int second = (int)Math.Round(components.SamplingRateHz);
        Check.That(second >= 32, "at least 32 Hz", components.SamplingRateHz, "The sampling rate");
        Check.That(
            components.Activations[0].Length >= second,
            "at least a second",
            components.Activations[0].Length,
            "The number of samples"
        );
        var periodogram = new Periodogram(MathNet.Numerics.Window.HannPeriodic(second));
        return
        [
            .. components.Activations.Zip(components.ScalpMaps, (activation, map) =>
                Classify(activation, [.. periodogram.ByBin(activation).Select(bin => bin.Mean())], map, components)
            ),
        ];
    }

    private ComponentClass Classify(float[] activation, double[] power, IReadOnlyList<double> map, IndependentComponents all)
    {
        double Share(int fromHz, int toHz) => power.Take(fromHz..(toHz + 1)).Sum() / power.Skip(1).Sum();

        // The median stands for the reference, which adds the same to every channel.
        double level = map.Count > 2 ? map.Median() : 0;
        double[] energy = [.. map.Select(value => Math.Pow(value - level, 2))];
        var peak = all.Montage[Array.IndexOf(energy, energy.Max())];
        var (slope, hasRhythm) = Shape(power);
        return Math.Max(Share(49, 51), Share(59, 61)) > LinePowerShare ? ComponentClass.LineNoise
            : RegularityOfBeats(activation, all.SamplingRateHz) > RegularBeatShare ? ComponentClass.Heart
            : IsNearEye(peak) && Share(1, 5) > EyeSlowPowerShare ? ComponentClass.Eye
            : hasRhythm ? ComponentClass.Brain
            : map.Count >= FewestChannelsToIsolate && energy.Max() > SingleChannelShare * energy.Sum()
                ? ComponentClass.ChannelNoise
            : slope > MuscleSlope ? ComponentClass.Muscle
            : ComponentClass.Other;
    }

    private static bool IsNearEye(MontageChannel channel) =>
        Eyes.Any(eye => new[] { channel.Electrode, channel.Reference }.Any(e => e?.Position.DistanceTo(eye) < EyeReachMetres));

    /// <summary>A rhythm is a peak from 6 to 14 Hz with half as much power again as is found 4 Hz to either side.</summary>
    private static (double Slope, bool HasRhythm) Shape(double[] power)
    {
        int[] fitted = [.. Enumerable.Range(7, 39).Where(hz => hz < 0.8 * power.Length)];
        double slope = Fit.Line([.. fitted.Select(hz => Math.Log(hz))], [.. fitted.Select(hz => Math.Log(power[hz] + 1e-30))]).B;
        return (
            slope,
            Enumerable.Range(6, 9).Any(hz => hz + 4 < power.Length && power[hz] > 1.5 * Math.Max(power[hz - 4], power[hz + 4]))
        );
    }

    /// <summary>0 unless peaks of over three deviations come at a heart's rate throughout.</summary>
    private static double RegularityOfBeats(float[] activation, double rate)
    {
        var (mean, deviation) = activation.MeanStandardDeviation();
        var beats = new List<double>();
        for (int i = 0; i < activation.Length; i++)
        {
            if (Math.Abs(activation[i] - mean) > 3 * deviation && (beats.Count == 0 || i / rate - beats[^1] > 0.3))
                beats.Add(i / rate);
        }

        double[] intervals = [.. beats.Zip(beats.Skip(1), (earlier, later) => later - earlier)];
        double usual = intervals.Median();
        return intervals.Length >= 8 && usual is >= 0.35 and <= 1.5
            ? intervals.Count(interval => Math.Abs(interval - usual) < 0.2 * usual)
                / Math.Max(intervals.Length, activation.Length / rate / usual)
            : 0;
    }
}
