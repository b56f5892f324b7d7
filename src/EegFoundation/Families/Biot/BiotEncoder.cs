using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Tokenizers;
using TorchSharp.Utils;

namespace EegFoundation.Encoders.Biot;

/// <summary>BIOT: linear attention over the spectra of all frames of all channels.</summary>
internal sealed class BiotEncoder : ChannelTableEncoder
{
    [ComponentName(Name = "patch_embed")]
    private readonly Dense _projection;

    [ComponentName(Name = "transformer")]
    private readonly TransformerStack _transformer;
    private readonly BiotOptions _options;

    public BiotEncoder(BiotOptions options)
        : base(options, options.CreateTable(options.Width))
    {
        (_options, _projection) = (options, new(options.FrameSamples / 2 + 1, options.Width));
        var design = new BlockDesign(options.Width, options.Heads, options.MlpRatio * options.Width)
        {
            Attention = new() { Bias = false, Linear = true },
            NormEpsilon = 1e-5,
            Dropout = options.Dropout,
        };
        _transformer = new(design, options.Layers, finalNorm: false);
        RegisterComponents();
    }

    public override int Width => _options.Width;

    public override int CountTokens(int channels, int samples) =>
        CountChannels(channels) * (Math.Max(0, samples - _options.FrameSamples) / _options.FrameStride + 1);

    public override int LayersAbove(string parameterName) => TransformerStack.LayersAbove(parameterName, _options.Layers);

    public override EncoderOutput Encode(EegBatch batch)
    {
        var samples = batch.SoundSamples();
        if (_options.ScaleByPercentile)
            samples = samples / Percentile95(samples.abs()).Plus(1e-8);
        var frames = nn
            .functional.pad(samples, (0, Math.Max(0, _options.FrameSamples - samples.shape[2])))
            .unfold(2, _options.FrameSamples, _options.FrameStride);

        // [batch, channel, frame, width]
        var signal = _projection.call(Fourier.Magnitude(frames).to_type(batch.ComputeType));
        var positions = Table
            .call(batch.Montage)
            .unsqueeze(1)
            .Plus(Sinusoids.Of(Steps(signal.shape[2], signal.device), Width / 2).flatten(1));
        var tokens = this.Dropout(signal.Plus(positions.Like(signal)), _options.Dropout).flatten(1, 2);
        return EncoderOutput.PerChannel(
            _transformer.call(tokens, batch.Mask?.repeat_interleave(signal.shape[2], dim: 1)),
            batch,
            _options.FrameStride
        );
    }

    /// <summary>Interpolated linearly, as in NumPy. libtorch's own refuses large batches.</summary>
    private static Tensor Percentile95(Tensor values)
    {
        double rank = 0.95 * (values.shape[2] - 1);
        var sorted = values.sort(2).Values;
        return sorted
            .narrow(2, (long)rank, 1)
            .Times(1 - rank % 1)
            .Plus(sorted.narrow(2, (long)Math.Ceiling(rank), 1).Times(rank % 1));
    }
}
