using EegFoundation.Layers;
using EegFoundation.Runtime;
using TorchSharp.Utils;

namespace EegFoundation.Encoders.Foundation;

/// <summary>
/// For every half hertz, the evidence of a narrow rhythm, such as the response to a flicker: [batch, frequency] in float32. One
/// small network serves all frequencies. It reads how far the whitened spectra stand above their neighbourhood.
/// </summary>
internal sealed partial class PeakDetector : nn.Module<WindowStatistics, Tensor>
{
    public const int Width = 90;

    private const int NeighbourhoodSteps = 6;
    private const int Taps = 3;
    private const int HiddenWidth = 16;

    // Most frequencies have no peak.
    private const double PriorLogit = -3;

    // The result is near 0 below this logit and grows evenly above it. It is quiet on most windows, so it can be given much
    // weight.
    private const double KneeLogit = -2,
        Gain = 10;

    // A stronger peak is no more certain, and would only be an outlier to a linear model.
    private const double CertainLogit = 6;

    // [frequency, frequency]: takes from each the mean of its neighbourhood.
    private static readonly float[] Prominence =
    [
        .. from other in Enumerable.Range(0, Width)
        from own in Enumerable.Range(0, Width)
        let neighbours = Math.Min(Width - 1, own + NeighbourhoodSteps) - Math.Max(0, own - NeighbourhoodSteps) + 1
        select (own == other ? 1 : 0) - (Math.Abs(own - other) <= NeighbourhoodSteps ? 1f / neighbours : 0),
    ];

    [ComponentName(Name = "mlp")]
    private readonly Mlp _mlp = new(Dense.Scaled(2 * Taps, HiddenWidth), Dense.Scaled(HiddenWidth, 1));

    public PeakDetector()
        : base(nameof(PeakDetector)) => RegisterComponents();

    public static FrequencyGrid Grid { get; } = new(StepHz: 0.5, Width);

    public override Tensor forward(WindowStatistics input)
    {
        using var scope = NewDisposeScope();
        var softplus = Logits(input).clamp_max(Held(CertainLogit)).Plus(-KneeLogit).exp().Plus(1).log();
        return softplus.Times(Gain).MoveToOuterDisposeScope();
    }

    /// <summary>The log odds of a peak at each frequency.</summary>
    public Tensor Logits(WindowStatistics input)
    {
        using var scope = NewDisposeScope();
        var prominence = tensor(Prominence, [Width, Width]).SendTo(input.Signal.device);
        var ratios = input.LogPower(Grid, whitened: true).MatrixTimes(prominence).exp();

        // The first grows with a peak in any channel, and the second with one in many.
        var summary = stack(
            [ratios.MeanWhere(input.Sound, [1]).Plus(1e-6).log(), ratios.Plus(1).log().MeanWhere(input.Sound, [1])],
            dim: 2
        );
        var padded = nn.functional.pad(summary, [0, 0, Taps / 2, Taps / 2]);
        var taps = cat([.. Enumerable.Range(0, Taps).Select(tap => padded.narrow(1, tap, Width))], dim: 2);
        return _mlp.call(taps).squeeze(2).Plus(PriorLogit).MoveToOuterDisposeScope();
    }
}
