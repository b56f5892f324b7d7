using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Signals.Datasets;

/// <summary>
/// The layout-aware loader of HEAR's Appendix L: one montage to a batch, shuffled within and across layouts, and read
/// ahead on background threads. A batch depends only on the seed and its number, so reading can start anywhere.
/// </summary>
public sealed class BatchLoader
{
    private const int BatchesAhead = 3;
    private const int MostSpareArrays = 8;

    private readonly IReadOnlyList<Window> _windows;
    private readonly LoaderOptions _options;
    private readonly (int[] Members, int Batches)[] _layouts;
    private readonly List<float[]> _spare = [];

    /// <summary>Plans the batches of at least one window.</summary>
    public BatchLoader(IReadOnlyList<Window> windows, LoaderOptions? options = null)
    {
        (_windows, _options) = ([.. windows], options ?? new());
        Check.That(windows.Count > 0, "at least 1", windows.Count, "The number of windows");
        Check.Positive(_options.BatchSize, nameof(_options.BatchSize));
        Check.Positive(_options.MaxTokens, nameof(_options.MaxTokens));
        Check.NotNegative(_options.JitterSeconds, nameof(_options.JitterSeconds));
        if (_options.ReadCleaned && windows.FirstOrDefault(window => window.Recording.Cleaned is null) is { } uncleaned)
        {
            throw new EegDataException(
                $"{uncleaned.Recording.Source} has no cleaned signal to learn from. Prepare it with the recipe {Recipe.EegX.Name} and a way to clean it."
            );
        }

        _layouts =
        [
            .. Enumerable
                .Range(0, windows.Count)
                .GroupBy(i => (Montage: windows[i].BatchMontage, windows[i].SampleCount))
                .Select(layout =>
                {
                    int tokens = _options.CountTokens(layout.Key.Montage.Count, layout.Key.SampleCount);
                    int size = Math.Clamp(_options.MaxTokens / Math.Max(1, tokens), 1, _options.BatchSize);
                    return (layout.ToArray(), (layout.Count() - 1) / size + 1);
                }),
        ];
        BatchesPerEpoch = _layouts.Sum(layout => layout.Batches);
    }

    /// <summary>The batches in which every window appears once.</summary>
    public int BatchesPerEpoch { get; }

    /// <summary>Reads the first epoch.</summary>
    public IEnumerable<WindowBatch> Read() => Read(0, BatchesPerEpoch);

    /// <summary>Reads a run of batches, which are numbered from 0 through all epochs.</summary>
    /// <exception cref="EegDataException">A shard or a raw file can no longer be read.</exception>
    public IEnumerable<WindowBatch> Read(long firstBatch, long count) =>
        Read(firstBatch, count, ProcessGroup.Alone, withPrevious: false).Select(batch => batch.Own!);

    /// <summary>Hands back a batch that is no longer needed, whose samples a later one may overwrite. New memory costs more than reading does.</summary>
    public void Recycle(WindowBatch batch)
    {
        lock (_spare)
        {
            if (batch.IsRecycled)
                return;
            batch.IsRecycled = true;
            _spare.AddRange(batch.CleanedSamples is { } cleaned ? [batch.Samples, cleaned] : [batch.Samples]);
            _spare.RemoveRange(0, Math.Max(0, _spare.Count - MostSpareArrays));
        }
    }

    /// <summary>Every rank plans the same batches, and reads its share of each.</summary>
    internal IEnumerable<SharedBatch> Read(long firstBatch, long count, ProcessGroup ranks, bool withPrevious)
    {
        Check.NotNegative(firstBatch);
        int lanes = Math.Min(ranks.Cores, BatchesAhead + 1);
        BatchReader[] readers = [.. Enumerable.Range(0, lanes).Select(_ => new BatchReader())];
        Task[] last = [.. readers.Select(_ => Task.CompletedTask)];
        var ahead = new Queue<Task<SharedBatch>>();
        try
        {
            int lane = 0;
            foreach (var empty in Allocate(firstBatch, count, ranks, withPrevious))
            {
                var reader = readers[lane = (lane + 1) % lanes];
                var filled = last[lane].ContinueWith(_ => reader.Fill(empty), TaskScheduler.Default);
                ahead.Enqueue(filled);
                last[lane] = filled;
                if (ahead.Count > BatchesAhead)
                    yield return ahead.Dequeue().GetAwaiter().GetResult();
            }

            while (ahead.Count > 0)
                yield return ahead.Dequeue().GetAwaiter().GetResult();
        }
        finally
        {
            Task.WaitAny(Task.WhenAll(last));
            foreach (var reader in readers)
                reader.Dispose();
        }
    }

    private float[] TakeArray(int length)
    {
        lock (_spare)
        {
            if (_spare.FindLast(array => array.Length == length) is not { } spare)
                return GC.AllocateUninitializedArray<float>(length);
            _spare.Remove(spare);
            return spare;
        }
    }

    /// <summary>
    /// Runs on the consumer's thread. Large arrays start garbage collections, and one that starts in the background can free
    /// an argument of the TorchSharp call that the consumer is in.
    /// </summary>
    private IEnumerable<SharedBatch> Allocate(long firstBatch, long count, ProcessGroup ranks, bool withPrevious)
    {
        int[][]? plan = null;
        for (long number = firstBatch; number < firstBatch + count; number++)
        {
            var (epoch, place) = Math.DivRem(number, BatchesPerEpoch);
            if (plan is null || place == 0)
                plan = Plan(epoch);

            // Rounded up, so that rank 0 always has a window.
            int[] whole = plan[place];
            int Boundary(int rank) => (int)(((long)whole.Length * rank + ranks.Count - 1) / ranks.Count);
            WindowBatch Empty(int[] indices) =>
                new(indices, [.. indices.Select(index => Jittered(index, epoch))], _options.ReadCleaned, TakeArray);
            var (first, end) = (Boundary(ranks.Rank), Boundary(ranks.Rank + 1));
            bool needsPrevious = withPrevious && end > first && end - first < whole.Length;
            yield return new(
                end > first ? Empty(whole[first..end]) : null,
                first,
                whole.Length,
                needsPrevious ? Empty([whole[(first + whole.Length - 1) % whole.Length]]) : null
            );
        }
    }

    /// <summary>A layout's batches are made equal in size, so that no step rests on a few leftover windows.</summary>
    private int[][] Plan(long epoch)
    {
        var random = Seeds.Random(_options.Seed, epoch);
        var plan = new List<int[]>();
        foreach (var (members, batches) in _layouts)
        {
            int[] order = [.. members];
            if (_options.Shuffle)
                random.Shuffle(order);
            int Boundary(int batch) => (int)((long)order.Length * batch / batches);
            plan.AddRange(Enumerable.Range(0, batches).Select(batch => order[Boundary(batch)..Boundary(batch + 1)]));
        }

        int[][] result = [.. plan];
        if (_options.Shuffle)
            random.Shuffle(result);
        return result;
    }

    private Window Jittered(int index, long epoch)
    {
        long reach = (long)Math.Round(_options.JitterSeconds * _windows[index].Recording.Recipe.SamplingRateHz);
        return reach == 0
            ? _windows[index]
            : _windows[index].Shift(Seeds.Mix(_options.Seed, epoch, index) % (2 * reach + 1) - reach);
    }
}
