using EegFoundation.Layers;
using EegFoundation.Signals.Channels;
using EegFoundation.Tokenizers;
using TorchSharp.Utils;

namespace EegFoundation.Encoders.Bendr;

/// <summary>BENDR's first stage: strided convolutions over its 20 rows, each with a group norm and GELU.</summary>
internal sealed class ConvolutionalEncoder : LatentEncoder
{
    [ComponentName(Name = "convs")]
    private readonly ModuleList<TemporalConvolution> _convolutions;

    [ComponentName(Name = "norms")]
    private readonly ModuleList<GroupedNorm> _norms;
    private readonly double? _datasetRange;

    public ConvolutionalEncoder(BendrOptions options)
        : base(nameof(ConvolutionalEncoder), options.Strides)
    {
        _convolutions = new([
            .. options.Strides.Select(
                (stride, stage) =>
                    new TemporalConvolution(
                        stage == 0 ? BendrChannels.Rows : options.Width,
                        options.Width,
                        options.Kernel,
                        stride
                    )
            ),
        ]);
        _norms = new([.. options.Strides.Select(_ => new GroupedNorm(options.Width / 2, options.Width))]);
        _datasetRange = options.DatasetRange;
        RegisterComponents();
    }

    public override ChannelUse UseOf(Montage montage) => BendrChannels.UseOf(montage);

    public override Tensor forward(EegBatch input)
    {
        using var scope = NewDisposeScope();
        return Encode(BendrChannels.Map(input, _datasetRange)).transpose(1, 2).MoveToOuterDisposeScope();
    }

    /// <summary>[batch, 20, sample] to [batch, width, step].</summary>
    public Tensor Encode(Tensor rows) =>
        _convolutions
            .Zip(_norms)
            .Aggregate(rows, (features, stage) => nn.functional.gelu(stage.Second.call(stage.First.call(features))));
}
