using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using EegFoundation.Tokenizers;

namespace EegFoundation.Encoders;

/// <summary>
/// A module from windows on any montage to tokens and a pooled vector. The pooled vector depends neither on the
/// order of the channels nor on masked ones.
/// </summary>
/// <param name="options">The architecture.</param>
public abstract class EegEncoder(EncoderOptions options) : nn.Module<EegBatch, EncoderOutput>(options.Family)
{
    /// <summary>The architecture.</summary>
    public EncoderOptions Options { get; } = options;

    /// <summary>The width of the tokens and of the pooled vector.</summary>
    public abstract int Width { get; }

    /// <summary>Whether the pooled values have their weights for a linear model already, which standardising would undo.</summary>
    internal virtual bool WeighsItsValues => false;

    /// <summary>How many tokens a window becomes, which the loader uses to size batches.</summary>
    public abstract int CountTokens(int channels, int samples);

    /// <summary>How many layers lie between a parameter and the output, for layer-wise decay of the learning rate.</summary>
    public virtual int LayersAbove(string parameterName) => 0;

    /// <summary>What becomes of a montage's channels. Most encoders use them all.</summary>
    /// <exception cref="EegDataException">The encoder cannot work on this montage.</exception>
    public virtual ChannelUse UseOf(Montage montage) => new([.. montage.Select(channel => channel.Name)]);

    /// <summary>The memory that a window takes, in tokens of a transformer.</summary>
    internal virtual int CountWork(int channels, int samples) => CountTokens(channels, samples);
}
