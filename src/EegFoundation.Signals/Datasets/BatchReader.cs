using System.Buffers;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Signals.Datasets;

/// <summary>Fills batches with samples, keeping a bounded number of recordings open. One thread at a time.</summary>
internal sealed class BatchReader : IDisposable
{
    private const int MostOpenRecordings = 256;

    private readonly Dictionary<PreparedRecording, IFrameReader> _open = [];

    public WindowBatch Fill(WindowBatch batch)
    {
        int channels = batch.Montage.Count,
            length = batch.Windows[0].SampleCount;
        using var rented = MemoryPool<float>.Shared.Rent(channels * length);
        var frames = rented.Memory.Span[..(channels * length)];
        foreach (var (row, window) in batch.Windows.Index())
        {
            ReaderOf(window.Recording).Read(window.StartSample, frames);
            for (int channel = 0; channel < channels; channel++)
            {
                if (!(batch.Mask[row * channels + channel] = window.IsSound(channel)))
                    continue;
                var destination = batch.Samples.AsSpan((row * channels + channel) * length, length);
                for (int i = 0; i < length; i++)
                {
                    if (!float.IsFinite(destination[i] = frames[i * channels + channel]))
                        throw NotFinite(window, channel);
                }
            }
        }

        return batch;
    }

    public void Dispose() => CloseAll();

    private IFrameReader ReaderOf(PreparedRecording recording)
    {
        if (_open.TryGetValue(recording, out var reader))
            return reader;
        if (_open.Count == MostOpenRecordings)
            CloseAll();
        return _open[recording] = recording.OpenReader();
    }

    private void CloseAll()
    {
        foreach (var reader in _open.Values)
            reader.Dispose();
        _open.Clear();
    }

    private static EegDataException NotFinite(Window window, int channel) =>
        new(
            $"Channel {window.Recording.Montage[channel].Name} of {window} holds a value that is not finite, so its shard "
                + $"{window.Recording.Montage.Id}*.hdf5 is damaged. Delete it and prepare its recordings again."
        );
}
