using System.Collections.ObjectModel;
using EegFoundation.Encoders;
using EegFoundation.Runtime;
using EegFoundation.Signals;

namespace EegFoundation.Objectives;

/// <summary>
/// What is trained and to what end: the modules, their named loss terms, and any update after a step. Register every
/// module and buffer as a component; the trainer moves, optimises and saves exactly those.
/// </summary>
/// <param name="name">Names the stage in logs and progress.</param>
public abstract class Objective(string name) : nn.Module(name)
{
    /// <summary>The parameters to optimise. By default, all that require a gradient.</summary>
    public virtual IEnumerable<(string Name, Parameter Parameter)> TrainedParameters =>
        named_parameters().Where(p => p.parameter.requires_grad);

    /// <summary>Whether batches must bring <see cref="TrainingBatch.Cleaned"/>.</summary>
    public virtual bool NeedsCleanedSignal => false;

    internal virtual bool NeedsPreviousWindow => false;

    internal ProcessGroup Ranks { get; set; } = ProcessGroup.Alone;

    /// <summary>The scalar loss terms of a batch, each a mean over its examples. Their sum is minimised.</summary>
    public abstract IReadOnlyDictionary<string, Tensor> Losses(TrainingBatch batch);

    /// <summary>How many tokens a window becomes, which sizes the batches.</summary>
    public abstract int CountTokens(int channels, int samples);

    /// <summary>How many layers lie between a parameter and the output, for layer-wise decay of the learning rate.</summary>
    public virtual int LayersAbove(string parameterName) => 0;

    /// <summary>
    /// Called once after each step, for updates that use no gradient, such as a codebook's or a teacher's. It is called on every rank,
    /// even one for which the batch had no window left. Afterwards all ranks take the buffers and the figures of rank 0.
    /// </summary>
    /// <param name="applied">False if the step was skipped as not finite; its statistics must then be discarded.</param>
    /// <returns>Further figures for the log.</returns>
    public virtual IReadOnlyDictionary<string, double> AfterStep(bool applied) => ReadOnlyDictionary<string, double>.Empty;

    /// <summary>For <see cref="AfterStep"/>: the rows of all ranks in their order, without a gradient. Every rank must call it, if need be with no row.</summary>
    protected Tensor GatherRows(Tensor rows) => Ranks.GatherRows(rows);

    /// <summary>
    /// The layers above a parameter if it is that of an encoder which is registered under a key, and else none.
    /// </summary>
    private protected static int LayersWithin(EegEncoder encoder, string key, string parameterName) =>
        parameterName.StartsWith(key + '.', StringComparison.Ordinal)
            ? encoder.LayersAbove(parameterName[(key.Length + 1)..])
            : 0;
}
