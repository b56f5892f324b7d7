namespace EegFoundation.Signals.Datasets;

/// <summary>One rank's share of a batch.</summary>
/// <param name="Own">Its windows; null if the batch has fewer windows than there are ranks, and none is left.</param>
/// <param name="First">Their place in the batch.</param>
/// <param name="Whole">The windows of all ranks.</param>
/// <param name="Previous">If asked for, the window before its first, which another rank has.</param>
internal sealed record SharedBatch(WindowBatch? Own, int First, int Whole, WindowBatch? Previous)
{
    public IEnumerable<WindowBatch> Parts => new[] { Own, Previous }.OfType<WindowBatch>();
}
