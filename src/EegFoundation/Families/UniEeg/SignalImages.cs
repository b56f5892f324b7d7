using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Tokenizers;
using MathNet.Numerics;

namespace EegFoundation.Encoders.UniEeg;

/// <summary>Turns single electrodes' signals into UniEEG's images, and those into patches and back. All are float32.</summary>
internal sealed class SignalImages(UniEegOptions options)
{
    private const double FewestCycles = 3;

    // In units of 20 µV these bring the pixels to about −2 to 2.
    private const double EnergyFloor = 1e-4,
        UsualLogEnergy = -1.5,
        Gain = 0.5;

    public MorletTransform Wavelets { get; } =
        new(options.Recipe.SamplingRateHz, Generate.LinearSpaced(options.Rows, options.LowHz, options.HighHz), hz =>
            Math.Max(FewestCycles, options.CyclesPerHz * hz)
        );

    /// <summary>[signal, sample] to [signal, row, column], the lowest frequency first.</summary>
    /// <param name="signals">The signals.</param>
    /// <param name="crops">Each signal's stretch to show, [signal, 2], as its start and length in samples; null for the whole.</param>
    public Tensor Of(Tensor signals, Tensor? crops = null)
    {
        using var scope = NewDisposeScope();
        crops ??= tensor(new float[] { 0, signals.shape[1] }).SendTo(signals.device);
        var image = Resize(options.Domain == SignalDomain.Time ? signals.unsqueeze(1) : Wavelets.call(signals), crops);
        if (options.Domain == SignalDomain.Frequency)
            image = image.mean([2], keepdim: true);
        if (options.Domain != SignalDomain.Time)
            image = image.Plus(EnergyFloor).log().Plus(-UsualLogEnergy).Times(Gain);
        return image.expand(-1, options.Rows, options.Columns).MoveToOuterDisposeScope();
    }

    /// <summary>[signal, row, column] to [signal, band × step, pixel].</summary>
    public Tensor ToPatches(Tensor images) =>
        images
            .reshape(-1, options.Grid.Bands, options.PatchSize, options.Grid.Steps, options.PatchSize)
            .transpose(2, 3)
            .flatten(3)
            .flatten(1, 2);

    public Tensor FromPatches(Tensor patches) =>
        patches
            .reshape(-1, options.Grid.Bands, options.Grid.Steps, options.PatchSize, options.PatchSize)
            .transpose(2, 3)
            .reshape(-1, options.Rows, options.Columns);

    /// <summary>MAE's fixed code of each patch's place, [band × step, width]: sines and cosines of its column, then of its row.</summary>
    public Tensor Positions(int width, Device device)
    {
        using var scope = NewDisposeScope();
        var (bands, steps) = options.Grid;
        Tensor Code(int count) => Sinusoids.Of(Steps(count, device), width / 4).transpose(1, 2).flatten(1);
        return cat([Code(steps).repeat(bands, 1), Code(bands).repeat_interleave(steps, dim: 0)], dim: 1)
            .MoveToOuterDisposeScope();
    }

    /// <summary>[signal, row, sample] to [signal, row, column]: each column is the mean over its share of the crop, so shrinking does not alias.</summary>
    private Tensor Resize(Tensor rows, Tensor crops)
    {
        long signals = rows.shape[0], samples = rows.shape[2];

        // [signal, column, tap]: the samples that a column may overlap, and its share of each.
        var length = crops.narrow(-1, 1, 1).unsqueeze(-1).Times(1.0 / options.Columns);
        var starts = (Steps(options.Columns, crops.device).unsqueeze(1) * length).Plus(crops.narrow(-1, 0, 1).unsqueeze(-1));
        var times = starts.floor().Plus(Steps((samples - 1) / options.Columns + 2, crops.device)).expand(signals, -1, -1);
        var shares = starts.Plus(length).minimum(times.Plus(1)).Minus(starts.maximum(times)).relu() / length;
        var weights = zeros([signals, options.Columns, samples], device: rows.device)
            .scatter_add_(2, times.clamp_max(Held(samples - 1)).to_type(ScalarType.Int64), shares);
        return rows.bmm(weights.transpose(1, 2));
    }
}
