using System.Runtime.ExceptionServices;

namespace EegFoundation.Signals;

internal static class Workers
{
    /// <summary>A parallel loop on at most one thread for each core, which throws the first error as it was thrown.</summary>
    public static void Run(int count, Action<int> work, CancellationToken cancellation = default)
    {
        cancellation.ThrowIfCancellationRequested();
        if (count == 1)
        {
            work(0);
            return;
        }

        try
        {
            Parallel.For(0, count, new() { CancellationToken = cancellation, MaxDegreeOfParallelism = Environment.ProcessorCount }, work);
        }
        catch (AggregateException wrapped)
        {
            ExceptionDispatchInfo.Throw(wrapped.Flatten().InnerExceptions[0]);
        }
    }
}
