using EegFoundation.Signals.Channels;
using EegFoundation.Tokenizers;

namespace EegFoundation.Encoders.Bendr;

/// <summary>From windows to the latent sequence Z, float32 [batch, ⌈samples / stride⌉, width].</summary>
internal abstract class LatentEncoder(string name, IEnumerable<int> strides) : nn.Module<EegBatch, Tensor>(name)
{
    public int Stride { get; } = strides.Aggregate((product, stride) => checked(product * stride));

    public abstract ChannelUse UseOf(Montage montage);

    /// <summary>The memory that a step takes, in tokens of a transformer.</summary>
    public virtual int WorkPerStep(int channels) => 1;
}
