using System.IO.Hashing;
using System.Runtime.InteropServices;
using EegFoundation.Signals.Preprocessing;
using Microsoft.Win32.SafeHandles;
using PureHDF;
using PureHDF.Selections;

namespace EegFoundation.Signals.Shards;

/// <summary>
/// One signal in a shard. It is read straight from its place in the file: a PureHDF handle is not safe for parallel reads, and
/// looking up a dataset takes longer than reading a window. Each granule is checked against its CRC-32 when it is first read.
/// </summary>
internal sealed class StoredSamples
{
    private readonly string _path;
    private readonly int _channels;
    private readonly long _sampleCount;
    private readonly long _fileBytes;
    private readonly Place _values;
    private readonly Place? _checksums;
    private bool[]? _verified;

    /// <param name="recording">The recording's group.</param>
    /// <param name="name">The signal's dataset in it.</param>
    /// <param name="stream">Through which PureHDF reads the group.</param>
    /// <param name="file">The shard.</param>
    /// <param name="description">Of the recording.</param>
    public StoredSamples(IH5Group recording, string name, Stream stream, FileInfo file, PreparedDescription description)
    {
        (_path, _fileBytes) = (file.FullName, file.Length);
        (_channels, _sampleCount) = (description.Channels.Montage.Count, description.Segments[^1].Range.End);
        _values = Locate<float>(recording, name, stream, _sampleCount * _channels);
        if (recording.LinkExists(name + ShardFormat.ChecksumSuffix))
            _checksums = Locate<uint>(recording, name + ShardFormat.ChecksumSuffix, stream, GranulesOf(_sampleCount));
    }

    public static long GranulesOf(long samples) => (samples + FrameBlocks.Granule - 1) / FrameBlocks.Granule;

    public static void Sum(ReadOnlySpan<float> frames, int channels, Span<uint> checksums)
    {
        for (int granule = 0, values = FrameBlocks.Granule * channels; !frames.IsEmpty; granule++)
        {
            var part = frames[..Math.Min(values, frames.Length)];
            checksums[granule] = Crc32.HashToUInt32(MemoryMarshal.AsBytes(part));
            frames = frames[part.Length..];
        }
    }

    public IFrameReader Open(PreparedRecording recording) => ShardReader.Guard(_path, () =>
        {
            var handle = File.OpenHandle(_path, share: FileShare.Read | FileShare.Delete);
            if (RandomAccess.GetLength(handle) == _fileBytes)
                return new Reader(this, handle);
            handle.Dispose();
            throw new EegDataException($"{_path}, which holds {recording.Source}, has changed since it was opened. Open the corpus again.");
        });

    /// <summary>PureHDF does not tell a dataset's address, but its stream stands behind the value that it has just read.</summary>
    private static Place Locate<T>(IH5Group recording, string name, Stream stream, long length)
        where T : unmanaged
    {
        var dataset = recording.Dataset(name);
        name = $"recordings/{recording.Name}/{name}";
        if (!dataset.Space.Dimensions.SequenceEqual([(ulong)length]) || dataset.Type.Size != sizeof(float))
            throw new InvalidDataException($"{name} does not have the length of its segments");
        if (length == 0 || dataset.Layout.Class != H5DataLayoutClass.Contiguous)
            return new(name, Address: null);
        dataset.Read<T[]>(new HyperslabSelection((ulong)length - 1, 1));
        return new(name, stream.Position - length * sizeof(float));
    }

    /// <param name="Dataset">Its path in the file.</param>
    /// <param name="Address">Null where another program has repacked the shard into chunks.</param>
    private sealed record Place(string Dataset, long? Address);

    private sealed class Reader(StoredSamples stored, SafeFileHandle handle) : IFrameReader
    {
        public void Read(long startSample, Span<float> frames)
        {
            try
            {
                long first = startSample / FrameBlocks.Granule;
                int granules = (int)(GranulesOf(startSample + frames.Length / stored._channels) - first);
                var verified = stored._checksums is null
                    ? []
                    : (stored._verified ??= new bool[GranulesOf(stored._sampleCount)]).AsSpan((int)first, granules);
                if (verified.Contains(false))
                {
                    ReadAndVerify(first, granules, startSample, frames);
                    verified.Fill(true);
                }
                else
                {
                    Fetch(stored._values, startSample * stored._channels, frames);
                }
            }
            catch (Exception error) when (ShardReader.IsDamage(error))
            {
                throw ShardReader.Damaged(stored._path, error);
            }
        }

        public void Dispose() => handle.Dispose();

        private void ReadAndVerify(long firstGranule, int granules, long startSample, Span<float> frames)
        {
            long first = firstGranule * FrameBlocks.Granule;
            int samples = (int)Math.Min((long)granules * FrameBlocks.Granule, stored._sampleCount - first);
            using var whole = new Pooled<float>(samples * stored._channels);
            using var sums = new Pooled<uint>(2 * granules);
            Fetch(stored._values, first * stored._channels, whole.Span);
            Fetch(stored._checksums!, firstGranule, sums.Span[..granules]);
            Sum(whole.Span, stored._channels, sums.Span[granules..]);
            if (sums.Span[..granules].CommonPrefixLength(sums.Span[granules..]) is var sound && sound < granules)
            {
                throw new InvalidDataException(
                    $"{stored._values.Dataset} fails its checksum from sample {first + sound * FrameBlocks.Granule} on"
                );
            }

            whole.Span.Slice((int)(startSample - first) * stored._channels, frames.Length).CopyTo(frames);
        }

        private void Fetch<T>(Place place, long first, Span<T> values)
            where T : unmanaged
        {
            if (place.Address is not { } address)
            {
                using var file = H5File.OpenRead(stored._path);
                file.Dataset(place.Dataset).Read<T[]>(new HyperslabSelection((ulong)first, (ulong)values.Length)).CopyTo(values);
                return;
            }

            address += first * sizeof(float);
            for (var bytes = MemoryMarshal.AsBytes(values); !bytes.IsEmpty;)
            {
                int read = RandomAccess.Read(handle, bytes, address);
                if (read == 0)
                    throw new EndOfStreamException("it ends before its samples do");
                address += read;
                bytes = bytes[read..];
            }
        }
    }
}
