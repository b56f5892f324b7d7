using System.Numerics.Tensors;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Signals.Datasets;

/// <summary>Fills batches with samples, keeping a bounded number of recordings open. One thread at a time.</summary>
internal sealed class BatchReader : IDisposable
{
    private const int MostOpenRecordings = 256;

    private readonly Dictionary<PreparedRecording, IFrameReader> _open = [];

    public SharedBatch Fill(SharedBatch batch)
    {
        foreach (var part in batch.Parts)
            Fill(part);
        return batch;
    }

    public void Dispose() => CloseAll();

    private void Fill(WindowBatch batch)
    {
        int channels = batch.Montage.Count,
            values = channels * batch.Windows[0].SampleCount;
        foreach (var (row, window) in batch.Windows.Index())
        {
            var sound = batch.Mask.AsSpan(row * channels, channels);
            for (int channel = 0; channel < channels; channel++)
                sound[channel] = window.IsSound(window.OnlyChannel ?? channel);
            Read(window.Recording, window, sound, batch.Samples.AsSpan(row * values, values));
            if (batch.CleanedSamples is { } cleaned)
                Read(window.Recording.Cleaned!, window, sound, cleaned.AsSpan(row * values, values));
        }
    }

    private void Read(PreparedRecording source, Window window, ReadOnlySpan<bool> sound, Span<float> rows)
    {
        int stored = source.Montage.Count,
            length = window.SampleCount;
        using var frames = new Pooled<float>(stored * length);
        ReaderOf(source).Read(window.StartSample, frames.Span);
        if (window.OnlyChannel is { } only)
        {
            for (int i = 0; i < length; i++)
                rows[i] = frames.Span[i * stored + only];
        }
        else
        {
            Transposition.Copy(frames.Span, stored, rows);
        }

        for (int row = 0; row < sound.Length; row++)
        {
            var values = rows.Slice(row * length, length);
            if (!sound[row])
                values.Clear();
            else if (!TensorPrimitives.IsFiniteAll<float>(values))
                throw NotFinite(window, window.OnlyChannel ?? row);
        }
    }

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
