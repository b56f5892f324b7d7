using EegFoundation.Encoders;
using EegFoundation.Objectives;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Pretraining;

/// <summary>A way to train an encoder without labels, with its settings.</summary>
public abstract record PretrainingMethod
{
    /// <summary>Builds the objectives around an encoder, with further weights drawn from libtorch's global generator.</summary>
    /// <exception cref="ArgumentException">A setting is out of range, or the method does not suit this encoder.</exception>
    public abstract IReadOnlyList<TrainingStage> CreateStages(EegEncoder encoder);

    /// <summary>The examples that the method makes of a corpus's windows.</summary>
    internal virtual IReadOnlyList<Window> ExamplesOf(IReadOnlyList<Window> windows) => windows;
}
