using EegFoundation.Layers;
using EegFoundation.Signals.Channels;
using EegFoundation.Tokenizers;
using TorchSharp.Utils;

namespace EegFoundation.Encoders;

/// <summary>An encoder that learns a vector for each channel of a list, behind the layer that fits any montage to that list.</summary>
internal abstract class ChannelTableEncoder : EegEncoder
{
    // Protected, because TorchSharp registers no private field of a base class.
    [ComponentName(Name = "channel_embed")]
    private protected readonly ChannelTable Table;
    private readonly MontageAdapter _adapter;

    protected ChannelTableEncoder(ChannelTableOptions options, ChannelTable table)
        : base(options) => (Table, _adapter) = (table, new(table, options.UnknownChannels));

    public sealed override EncoderOutput forward(EegBatch input)
    {
        using var scope = NewDisposeScope();
        return Encode(Adapt(input)).MoveToOuterDisposeScope();
    }

    public sealed override ChannelUse UseOf(Montage montage) => _adapter.UseOf(montage);

    public EegBatch Adapt(EegBatch batch) => _adapter.Adapt(batch);

    /// <summary>Encodes an adapted batch.</summary>
    public abstract EncoderOutput Encode(EegBatch batch);

    protected int CountChannels(int recorded) => _adapter.CountChannels(recorded);
}
