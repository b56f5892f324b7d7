using EegFoundation.Encoders;

namespace EegFoundation.Heads;

/// <summary>A module from any encoder's output to a task's prediction.</summary>
/// <param name="name">The module's name.</param>
public abstract class Head(string name) : nn.Module<EncoderOutput, Tensor>(name)
{
    /// <summary>The mean loss of the head's predictions against float32 targets: one for each window, or one for each block of each window.</summary>
    public abstract Tensor Loss(Tensor predictions, Tensor targets);
}
