using System.Buffers;
using System.Buffers.Binary;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats.Edf;

/// <summary>How one signal's stored integers become values.</summary>
internal readonly record struct EdfDecoding(EdfSignal Stored, double Gain, double Offset, int Mask = -1)
{
    public float Calibrate(int digital) => (float)((digital & Mask) * Gain + Offset);
}

/// <summary>Decodes samples from a bounded run of data records, which it keeps for the next signal.</summary>
internal sealed class EdfSampleReader(string path, EdfHeader header, EdfDecoding[] signals) : ISampleReader
{
    private const int MostCachedBytes = 32 << 20;

    private readonly FileStream _file = new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
    private byte[] _records = [];
    private long _firstRecord;
    private long _recordCount;

    public void Read(int signal, long start, Span<float> destination)
    {
        var decoding = signals[signal];
        int perRecord = decoding.Stored.SamplesPerRecord;
        while (!destination.IsEmpty)
        {
            var (record, skipped) = Math.DivRem(start, perRecord);
            long wanted = Math.Min((skipped + destination.Length - 1) / perRecord + 1, Math.Max(1, MostCachedBytes / header.RecordBytes));
            if (record < _firstRecord || record + wanted > _firstRecord + _recordCount) Load(record, wanted);

            for (long end = record + wanted; record < end; record++, skipped = 0)
            {
                int count = (int)Math.Min(perRecord - skipped, destination.Length);
                long offset = (record - _firstRecord) * header.RecordBytes + decoding.Stored.ByteOffset + skipped * header.BytesPerSample;
                Decode(_records.AsSpan((int)offset, count * header.BytesPerSample), destination[..count], decoding);
                destination = destination[count..];
                start += count;
            }
        }
    }

    public void Dispose()
    {
        _file.Dispose();
        Reserve(0);
    }

    private void Load(long first, long count)
    {
        int bytes = (int)(count * header.RecordBytes);
        if (bytes > _records.Length) Reserve(bytes);
        _recordCount = 0;
        _file.Position = header.HeaderBytes + first * header.RecordBytes;
        if (_file.ReadAtLeast(_records.AsSpan(0, bytes), bytes, throwOnEndOfStream: false) < bytes)
            throw header.Damaged("it has become shorter since it was opened");
        (_firstRecord, _recordCount) = (first, count);
    }

    private void Reserve(int bytes)
    {
        ArrayPool<byte>.Shared.Return(_records);
        _records = ArrayPool<byte>.Shared.Rent(bytes);
    }

    private void Decode(ReadOnlySpan<byte> bytes, Span<float> values, EdfDecoding decoding)
    {
        if (header.BytesPerSample == 2)
        {
            for (int i = 0; i < values.Length; i++) values[i] = decoding.Calibrate(BinaryPrimitives.ReadInt16LittleEndian(bytes[(2 * i)..]));
        }
        else
        {
            for (int i = 0; i < values.Length; i++)
                values[i] = decoding.Calibrate(bytes[3 * i] | (bytes[3 * i + 1] << 8) | ((sbyte)bytes[3 * i + 2] << 16));
        }
    }
}
