using System.Buffers;
using System.Collections.Concurrent;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Signals.Datasets;

/// <summary>
/// The layout-aware loader of HEAR's Appendix L: one montage to a batch, shuffled within and across layouts, and read
/// ahead on a background thread. A batch depends only on the seed and its number, so reading can start anywhere.
/// </summary>
public sealed class BatchLoader
{
    private const int BatchesAhead = 4;
    private const int MostOpenRecordings = 256;

    private readonly IReadOnlyList<Window> _windows;
    private readonly LoaderOptions _options;
    private readonly (int[] Members, int Batches)[] _layouts;

    /// <summary>Plans the batches of at least one window.</summary>
    public BatchLoader(IReadOnlyList<Window> windows, LoaderOptions? options = null)
    {
        (_windows, _options) = ([.. windows], options ?? new());
        Check.That(windows.Count > 0, "at least 1", windows.Count, "The number of windows");
        Check.Positive(_options.BatchSize, nameof(_options.BatchSize));
        Check.Positive(_options.MaxTokens, nameof(_options.MaxTokens));
        Check.NotNegative(_options.JitterSeconds, nameof(_options.JitterSeconds));
        _layouts =
        [
            .. Enumerable.Range(0, windows.Count).GroupBy(i => (windows[i].Recording.Montage, windows[i].SampleCount)).Select(layout =>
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
    public IEnumerable<WindowBatch> Read(long firstBatch, long count)
    {
        Check.NotNegative(firstBatch);
        using var ready = new BlockingCollection<WindowBatch>(BatchesAhead);
        using var abandoned = new CancellationTokenSource();
        var producer = Task.Factory.StartNew(
            () => Produce(firstBatch, count, ready, abandoned.Token), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        try
        {
            foreach (var batch in ready.GetConsumingEnumerable()) yield return batch;
            producer.GetAwaiter().GetResult();
        }
        finally
        {
            abandoned.Cancel();
            Task.WaitAny(producer);
        }
    }

    private void Produce(long firstBatch, long count, BlockingCollection<WindowBatch> ready, CancellationToken abandoned)
    {
        var readers = new Dictionary<PreparedRecording, IFrameReader>();
        void CloseReaders()
        {
            foreach (var reader in readers.Values) reader.Dispose();
            readers.Clear();
        }

        IFrameReader ReaderOf(PreparedRecording recording)
        {
            if (readers.TryGetValue(recording, out var open)) return open;
            if (readers.Count == MostOpenRecordings) CloseReaders();
            return readers[recording] = recording.OpenReader();
        }

        try
        {
            int[][]? plan = null;
            for (long number = firstBatch; number < firstBatch + count; number++)
            {
                var (epoch, place) = Math.DivRem(number, BatchesPerEpoch);
                if (plan is null || place == 0) plan = Plan(epoch);
                ready.Add(Load(plan[place], epoch, ReaderOf), abandoned);
            }
        }
        finally
        {
            ready.CompleteAdding();
            CloseReaders();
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
            if (_options.Shuffle) random.Shuffle(order);
            int Boundary(int batch) => (int)((long)order.Length * batch / batches);
            plan.AddRange(Enumerable.Range(0, batches).Select(batch => order[Boundary(batch)..Boundary(batch + 1)]));
        }

        int[][] result = [.. plan];
        if (_options.Shuffle) random.Shuffle(result);
        return result;
    }

    private WindowBatch Load(int[] indices, long epoch, Func<PreparedRecording, IFrameReader> readerOf)
    {
        Window[] windows = [.. indices.Select(index => Jittered(index, epoch))];
        int channels = windows[0].Recording.Montage.Count, length = windows[0].SampleCount;
        float[] samples = new float[checked(windows.Length * channels * length)];
        bool[] mask = new bool[windows.Length * channels];
        float[] frames = ArrayPool<float>.Shared.Rent(channels * length);
        foreach (var (row, window) in windows.Index())
        {
            readerOf(window.Recording).Read(window.StartSample, frames.AsSpan(0, channels * length));
            for (int channel = 0; channel < channels; channel++)
            {
                if (!(mask[row * channels + channel] = window.IsSound(channel))) continue;
                var destination = samples.AsSpan((row * channels + channel) * length, length);
                for (int i = 0; i < length; i++)
                {
                    if (!float.IsFinite(destination[i] = frames[i * channels + channel])) throw NotFinite(window, channel);
                }
            }
        }

        ArrayPool<float>.Shared.Return(frames);
        return new(indices, windows, samples, mask);
    }

    private Window Jittered(int index, long epoch)
    {
        long reach = (long)Math.Round(_options.JitterSeconds * _windows[index].Recording.Recipe.SamplingRateHz);
        return reach == 0 ? _windows[index] : _windows[index].Shift(Seeds.Mix(_options.Seed, epoch, index) % (2 * reach + 1) - reach);
    }

    private static EegDataException NotFinite(Window window, int channel) => new(
        $"Channel {window.Recording.Montage[channel].Name} of {window} holds a value that is not finite, so its shard " +
        $"{window.Recording.Montage.Id}*.hdf5 is damaged. Delete it and prepare its recordings again.");
}
