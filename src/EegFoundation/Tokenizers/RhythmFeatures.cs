using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Tokenizers;

/// <summary>
/// What a channel's rhythms look like, on any montage: its log spectrum at each hertz around a moment, and, over the whole window,
/// how it moves with the channels near and far in each band. A network learns these from waveforms only with far more data than a
/// laboratory has. They depend neither on the order of the channels nor on masked ones.
/// </summary>
internal sealed partial class RhythmFeatures(Recipe recipe)
{
    public const int Bins = 45;
    public const int Bands = 6;

    /// <summary>Each band's mean correlation with three rings of channels, and each band's local share.</summary>
    public const int CouplingCount = 4 * Bands;

    /// <summary>The spectrum, then the coupling.</summary>
    public const int Count = Bins + CouplingCount;

    // Frames of a second resolve flicker at 13 Hz from flicker at 15 Hz. Those within this deviation of a moment make its
    // spectrum.
    private const double FrameReachSeconds = 0.3;
    private const int FramesPerSecond = 4;

    // In µV² under a tilt that undoes the usual fall of power with frequency.
    private const double Tilt = 1.3,
        PowerFloor = 0.01,
        UsualLogPower = 3.3;

    // These bring each kind of feature to order 1. The level of a whole spectrum tells more of the amplifier than of the brain.
    private const double LevelDiscount = 0.6,
        CorrelationGain = 3,
        LocalGain = 1.5,
        UsualLogLocalShare = -0.5;

    // In head radii.
    private const double RingWidth = 0.4,
        NeighbourReach = 0.15;

    private static readonly float[] RingRadii = [0.3f, 0.9f, 1.5f];
    private static readonly int[] EdgesHz = [1, 4, 8, 13, 20, 30, Bins + 1];

    // [2 × bin, band], for the cosine parts and then the sine parts.
    private static readonly float[] BandOfPart =
    [
        .. from part in Enumerable.Range(0, 2 * Bins)
        from band in Enumerable.Range(0, Bands)
        let hz = part % Bins + 1
        select hz >= EdgesHz[band] && hz < EdgesHz[band + 1] ? 1f : 0,
    ];

    private readonly SmallCache<int, float[]> _bases = new();

    /// <summary>float32 [batch, channel, moment, feature].</summary>
    /// <param name="batch">The windows.</param>
    /// <param name="middles">The sample in the middle of each token.</param>
    public Tensor Of(EegBatch batch, IReadOnlyList<int> middles)
    {
        using var scope = NewDisposeScope();
        var device = batch.Samples.device;
        var (parts, length, hop) = Frames(batch);
        var squares = parts * parts;
        var nearness = tensor(FrameShares(middles, (int)parts.shape[2], length, hop), [middles.Count, parts.shape[2]]);
        var spectra = nearness
            .SendTo(device)
            .MatrixTimes(squares.narrow(3, 0, Bins).Plus(squares.narrow(3, Bins, Bins)))
            .Plus(PowerFloor)
            .log()
            .Plus(-UsualLogPower);
        var shapes = spectra.Minus(spectra.mean([3], keepdim: true).Times(LevelDiscount));
        var coupling = Coupling(batch, parts, squares.sum(2)).unsqueeze(2).expand(-1, -1, middles.Count, -1);
        return cat([shapes, coupling], dim: 3).MoveToOuterDisposeScope();
    }

    /// <summary>The coupling alone, float32 [batch, channel, feature].</summary>
    public Tensor CouplingOf(EegBatch batch)
    {
        using var scope = NewDisposeScope();
        var parts = Frames(batch).Parts;
        return Coupling(batch, parts, (parts * parts).sum(2)).MoveToOuterDisposeScope();
    }

    /// <summary>The cosine and sine parts of overlapping frames, [batch, channel, frame, 2 × bin].</summary>
    private (Tensor Parts, int Length, int Hop) Frames(EegBatch batch)
    {
        int length = Math.Min((int)batch.Samples.shape[2], (int)recipe.SamplingRateHz),
            hop = (int)recipe.SamplingRateHz / FramesPerSecond;
        var basis = tensor(_bases.Get(length, () => Basis(length)), [length, 2 * Bins]).SendTo(batch.Samples.device);
        return (batch.SoundSamples().unfold(2, length, hop).contiguous().MatrixTimes(basis), length, hop);
    }

    /// <summary>
    /// [batch, channel, 4 × band]. The local share is the power that the mean of a channel's neighbours does not explain.
    /// </summary>
    private static Tensor Coupling(EegBatch batch, Tensor parts, Tensor energies)
    {
        var bands = tensor(BandOfPart, [2 * Bins, Bands]).SendTo(parts.device);
        var (rings, neighbours) = Surroundings(batch);
        var powers = energies.MatrixTimes(bands).Plus(PowerFloor);

        // Each band at unit length, so that a product is a correlation. [batch, ring, channel, frame, 2 × bin]
        var unit = parts * powers.rsqrt().MatrixTimes(bands.t()).unsqueeze(2);
        var around = rings.MatrixTimes(unit.flatten(2)).view([parts.shape[0], RingRadii.Length, .. parts.shape[1..]]);
        var correlations = (around * unit.unsqueeze(1)).sum(3).MatrixTimes(bands).transpose(1, 2).flatten(2);

        var local = parts.Minus(neighbours.MatrixTimes(parts.flatten(2)).view(parts.shape));
        var shares = (local * local).sum(2).MatrixTimes(bands).Plus(PowerFloor) / powers;
        return cat([correlations.Times(CorrelationGain), shares.log().Plus(-UsualLogLocalShare).Times(LocalGain)], dim: 2);
    }

    /// <summary>
    /// Means over the other sound channels: [ring × channel, channel] and [channel, channel], with a batch axis if masked.
    /// </summary>
    private static (Tensor Rings, Tensor Neighbours) Surroundings(EegBatch batch)
    {
        var device = batch.Samples.device;
        var places = MontageTensors.Midpoints(batch.Montage, CPU);
        var distances = places.unsqueeze(1).Minus(places).Squared().sum(2).sqrt();
        var others = eye(batch.Montage.Count).neg().Plus(1);
        var rings = distances.Minus(tensor(RingRadii).view(-1, 1, 1)).Squared().Times(-1 / (RingWidth * RingWidth)).exp();
        Tensor Means(Tensor weights, double empty)
        {
            var sound = batch.Mask is null ? weights.SendTo(device) : weights.SendTo(device) * batch.Mask.unsqueeze(1);
            return sound / sound.sum(-1, keepdim: true).Plus(empty);
        }

        return (Means((rings * others).flatten(0, 1), 1e-3), Means(distances.Times(-1 / NeighbourReach).exp() * others, 1e-12));
    }

    /// <summary>[sample, 2 × bin] under a Hann window, scaled so that a sine's bin holds its tilted amplitude in µV.</summary>
    private float[] Basis(int length) =>
        [
            .. from sample in Enumerable.Range(0, length)
            from part in Enumerable.Range(0, 2 * Bins)
            let hz = part % Bins + 1
            let turn = Math.SinCos(Math.Tau * hz * sample / recipe.SamplingRateHz)
            let hann = 0.5 - 0.5 * Math.Cos(Math.Tau * sample / length)
            let scale = hann * 4 / length * recipe.MicrovoltsPerUnit * Math.Pow(hz, Tilt / 2)
            select (float)((part < Bins ? turn.Cos : turn.Sin) * scale),
        ];

    private float[] FrameShares(IReadOnlyList<int> middles, int frames, int length, int hop) =>
        [
            .. middles.SelectMany(middle =>
            {
                double reach = FrameReachSeconds * recipe.SamplingRateHz;
                double[] squares =
                [
                    .. Enumerable.Range(0, frames).Select(frame => Math.Pow((frame * hop + length / 2 - middle) / reach, 2)),
                ];
                double nearest = squares.Min();
                double[] odds = [.. squares.Select(square => square - nearest > 25 ? 0 : Math.Exp((nearest - square) / 2))];
                double total = odds.Sum();
                return odds.Select(odd => (float)(odd / total));
            }),
        ];
}
