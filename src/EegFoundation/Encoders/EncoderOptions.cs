using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Encoders;

/// <summary>A model's architecture. Checkpoints store the settable properties of the derived record.</summary>
public abstract record EncoderOptions
{
    /// <summary>The model family's name in checkpoints, such as <c>hear</c>.</summary>
    public abstract string Family { get; }

    /// <summary>The family's usual preprocessing. A new model can be trained with any recipe of the same sampling rate.</summary>
    public abstract Recipe Recipe { get; }

    /// <summary>Builds the encoder with weights drawn from libtorch's global generator.</summary>
    /// <exception cref="ArgumentException">An option is out of range.</exception>
    public abstract EegEncoder CreateEncoder();

    /// <summary>How fine-tuning reads the encoder unless told otherwise.</summary>
    internal virtual Readout DefaultReadout => Readout.Pooled;

    /// <summary>False for a model that sees magnitudes only, to which a response shifted in time is still that response.</summary>
    internal virtual bool SeesPhase => true;

    /// <summary>The architecture with any parts that these layouts need.</summary>
    internal virtual EncoderOptions ForLayouts(IEnumerable<Montage> montages) => this;

    /// <summary>The architecture without the parts that a task with this readout does not use.</summary>
    internal virtual EncoderOptions ForTask(Readout readout) => this;
}
