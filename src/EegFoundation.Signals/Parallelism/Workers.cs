using System.Runtime.ExceptionServices;

namespace EegFoundation.Signals;

internal static class Workers
{
    private static TaskScheduler _threads = TaskScheduler.Default;

    /// <summary>Keeps all loops of this process, nested ones too, to its share of cores that other ranks also use.</summary>
    public static void ShareCores(int cores) =>
        _threads = cores < Environment.ProcessorCount
            ? new ConcurrentExclusiveSchedulerPair(TaskScheduler.Default, cores).ConcurrentScheduler
            : TaskScheduler.Default;

    /// <summary>A parallel loop on at most one thread for each core, which throws the first error as it was thrown.</summary>
    public static void Run(int count, Action<int> work, CancellationToken cancellation = default)
    {
        cancellation.ThrowIfCancellationRequested();
        if (count == 1)
        {
            work(0);
            return;
        }

        var options = new ParallelOptions
        {
            CancellationToken = cancellation,
            MaxDegreeOfParallelism = Environment.ProcessorCount,
            TaskScheduler = _threads,
        };
        try
        {
            Parallel.For(0, count, options, work);
        }
        catch (AggregateException wrapped)
        {
            ExceptionDispatchInfo.Throw(wrapped.Flatten().InnerExceptions[0]);
        }
    }
}
