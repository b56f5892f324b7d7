using EegFoundation.Decoding.Numerics;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using MathNet.Numerics.LinearAlgebra;

namespace EegFoundation.Decoding.Views;

/// <summary>
/// Carries [channel, anything] from any montage to twelve fixed places, so smoothly that it matters little where the electrodes
/// were.
/// </summary>
internal static class ScalpGrid
{
    /// <summary>The standard deviation of the Gaussian weights, as a chord of the unit sphere: about 6 cm.</summary>
    private const double Width = 0.7;

    private static readonly HeadPosition[] Places =
    [
        .. "Fpz F5 F6 Fz T7 C3 C4 T8 Pz P5 P6 Oz".Split(' ').Select(name => ElectrodeSystem.Standard.Find(name)!.Position),
    ];

    private static readonly SmallCache<Montage, float[]> Smoothers = new(),
        Interpolators = new();
    private static readonly SmallCache<(Montage, int), float[]> Selections = new();

    /// <summary>A weighted mean, for quantities such as power. A bipolar channel counts at both its electrodes.</summary>
    public static float[] Smooth(float[] rows, Montage montage) =>
        Apply(
            rows,
            montage,
            Smoothers,
            () =>
                Matrix<double>
                    .Build.Dense(
                        Places.Length,
                        montage.Count,
                        (place, channel) => Ends(montage[channel]).Average(end => Nearness(Places[place], end.Position))
                    )
                    .NormalizeRows(1)
        );

    /// <summary>
    /// The potential, as the mean of a Gaussian process that is seen through the channels and an unknown common reference.
    /// </summary>
    public static float[] Interpolate(float[] rows, Montage montage) =>
        Apply(
            rows,
            montage,
            Interpolators,
            () =>
            {
                const double Noise = 0.1,
                    UnknownReference = 100;
                double common = Reference.CanAverage(montage) ? UnknownReference : 0;
                double With(HeadPosition place, MontageChannel channel) =>
                    Ends(channel).Sum(end => end.Sign * Nearness(place, end.Position));
                var among = Matrix<double>.Build.Dense(
                    montage.Count,
                    montage.Count,
                    (i, j) =>
                        Ends(montage[i]).Sum(end => end.Sign * With(end.Position, montage[j]))
                        + (i == j ? Noise : 0)
                        + (montage[i].Reference is null && montage[j].Reference is null ? common : 0)
                );
                return among
                    .Solve(
                        Matrix<double>.Build.Dense(
                            montage.Count,
                            Places.Length,
                            (channel, place) => With(Places[place], montage[channel])
                        )
                    )
                    .Transpose();
            }
        );

    /// <summary>
    /// Filters, [component, channel], that pick channels far from each other, from the back of the head on. None for few
    /// channels.
    /// </summary>
    public static float[] SpreadChannels(Montage montage, int most) =>
        montage.Count <= most
            ? []
            : Selections.Get(
                (montage, most),
                () =>
                {
                    // By name, so that the order of the channels does not break ties.
                    int[] all =
                    [
                        .. Enumerable.Range(0, montage.Count).OrderBy(channel => montage[channel].Name, StringComparer.Ordinal),
                    ];
                    List<int> chosen = [all.MinBy(channel => montage[channel].Electrode.Position.Y)];
                    double Apart(int one, int other) =>
                        montage[one].Electrode.Position.DistanceTo(montage[other].Electrode.Position);
                    while (chosen.Count < most)
                        chosen.Add(all.Except(chosen).MaxBy(channel => chosen.Min(other => Apart(channel, other))));
                    return [.. chosen.SelectMany(picked => montage.Select((_, channel) => channel == picked ? 1f : 0))];
                }
            );

    private static float[] Apply(
        float[] rows,
        Montage montage,
        SmallCache<Montage, float[]> known,
        Func<Matrix<double>> weights
    ) => Rows.Times(known.Get(montage, () => weights().ToRows()), rows, rows.Length / montage.Count);

    private static (HeadPosition Position, int Sign)[] Ends(MontageChannel channel) =>
        channel.Reference is { } second
            ? [(channel.Electrode.Position, 1), (second.Position, -1)]
            : [(channel.Electrode.Position, 1)];

    private static double Nearness(HeadPosition one, HeadPosition other) =>
        Math.Exp(-Math.Pow(Scalp.DirectionOf(one).DistanceTo(Scalp.DirectionOf(other)) / Width, 2) / 2);
}
