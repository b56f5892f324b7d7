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

    /// <summary>How fine-tuning reads the encoder where its regimen does not depend on the cue.</summary>
    internal virtual Readout DefaultReadout => Readout.Pooled;

    /// <summary>How it is fine-tuned on a cue unless told otherwise.</summary>
    internal virtual Regimen RegimenFor(Cue cue) => new(DefaultReadout);

    /// <summary>A bound on its family's rate of pretraining, for an architecture that would diverge at that.</summary>
    internal virtual double? HighestStableRate => null;

    /// <summary>False for a model that sees magnitudes only, to which a response shifted in time is still that response.</summary>
    internal virtual bool SeesPhase => true;

    /// <summary>True for a model whose windows are cut from the cleaned signal.</summary>
    internal virtual bool ReadsCleanedSignal => false;

    /// <summary>The architecture with any parts that these layouts need.</summary>
    internal virtual EncoderOptions ForLayouts(IEnumerable<Montage> montages) => this;

    /// <summary>
    /// The architecture for a task that a waveform decides, where features of rhythms are only more to learn by heart.
    /// </summary>
    internal virtual EncoderOptions WithoutRhythms(bool frozen) => this;

    /// <summary>The architecture without the parts that a task with this readout does not use.</summary>
    internal virtual EncoderOptions ForTask(Readout readout) => this;
}
