namespace EegFoundation.Signals.Formats.Xdf;

/// <summary>Takes an XDF file apart into its streams. Chunks are a length, a tag and content.</summary>
internal static class XdfFile
{
    private const int StreamHeader = 2,
        Samples = 3,
        ClockOffset = 4;
    private const int MostStreams = 256;

    // The content of the chunks that recorders write every few seconds, so that a reader can find its way after damage.
    private static readonly byte[] Boundary = Convert.FromHexString("43A546DCCBF5410FB30ED5467383CBE4");

    /// <summary>
    /// After damage, reading goes on at the next boundary chunk. A recorder that was killed leaves a broken last chunk.
    /// </summary>
    public static List<XdfStream> Parse(string path, List<string> warnings)
    {
        using var file = new BinaryReader(InputFile.Open(path, 1 << 16));
        if (!file.ReadBytes(4).AsSpan().SequenceEqual("XDF:"u8))
            throw Limits.Damaged(path, $"it does not begin like an XDF file");
        var streams = new SortedDictionary<uint, XdfStream>();
        var skips = new List<(long From, long To)>();
        long size = file.BaseStream.Length;
        for (long at; (at = file.BaseStream.Position) < size;)
        {
            try
            {
                long length = XdfStream.ReadLength(file),
                    present = Math.Min(Math.Min(length, int.MaxValue / 2), size - file.BaseStream.Position);
                byte[] bytes = file.ReadBytes((int)present);
                if (bytes.AsSpan().IndexOf(Boundary) > sizeof(ushort))
                    throw new InvalidDataException("a length that passes a boundary");
                ReadChunk(bytes, streams, path, isWhole: present == length);
            }
            catch (Exception error) when (error is InvalidDataException or EndOfStreamException)
            {
                if (!SeekBoundary(file.BaseStream, at + 1))
                {
                    string cause = error is InvalidDataException ? $"damaged ({error.Message})" : "cut short";
                    warnings.Add($"The chunk at byte {at} of {size} is {cause}. What came before it was read.");
                    break;
                }

                skips.Add((at, file.BaseStream.Position));
                foreach (var stream in streams.Values)
                    stream.Breaks.Add(stream.Times.Count);
            }
        }

        if (skips is [var first, ..])
        {
            warnings.Add(
                $"The file is damaged in {skips.Count} places, first at byte {first.From}. "
                    + $"{skips.Sum(skip => skip.To - skip.From)} bytes "
                    + "up to the next boundary chunks were skipped, with any samples and events in them."
            );
        }

        return [.. streams.Values];
    }

    /// <summary>Moves to just after the next boundary chunk, if there is one.</summary>
    private static bool SeekBoundary(Stream file, long from)
    {
        using var block = new Pooled<byte>(1 << 16);
        for (; from < file.Length; from += block.Span.Length - Boundary.Length)
        {
            file.Position = from;
            int read = file.ReadAtLeast(block.Span, block.Span.Length, throwOnEndOfStream: false);
            if (block.Span[..read].IndexOf(Boundary) is >= 0 and var found)
            {
                file.Position = from + found + Boundary.Length;
                return true;
            }
        }

        return false;
    }

    private static void ReadChunk(byte[] bytes, SortedDictionary<uint, XdfStream> streams, string path, bool isWhole)
    {
        using var chunk = new BinaryReader(new MemoryStream(bytes));
        int tag = chunk.ReadUInt16();
        uint id = tag is StreamHeader or Samples or ClockOffset ? chunk.ReadUInt32() : 0;
        XdfStream Stream() => streams.GetValueOrDefault(id) ?? throw new InvalidDataException($"the stream {id} has no header");

        if (tag == StreamHeader && isWhole)
        {
            if (!streams.TryAdd(id, new(SafeXml.Parse(TextFile.Decode(bytes.AsSpan(6)).TrimEnd('\0'), path), path)))
                throw new InvalidDataException($"a second header of the stream {id}");
            if (streams.Count > MostStreams || streams.Values.Sum(stream => stream.ChannelCount) > Limits.Channels)
                throw Limits.Damaged(path, $"it has over {MostStreams} streams or {Limits.Channels} channels");
        }

        if (tag == Samples)
            AddSamples(Stream(), chunk, isWhole);
        if (
            tag == ClockOffset
            && (chunk.ReadDouble(), chunk.ReadDouble()) is var (time, offset)
            && Math.Abs(time) + Math.Abs(offset) < 1e15
        )
        {
            Stream().ClockOffsets.Add((time, offset));
        }

        if (!isWhole)
            throw new EndOfStreamException();
    }

    private static void AddSamples(XdfStream stream, BinaryReader chunk, bool isWhole)
    {
        int before = stream.Times.Count;
        try
        {
            stream.AddSamples(chunk);
        }
        catch (Exception error) when (error is InvalidDataException || (error is EndOfStreamException && isWhole))
        {
            stream.Truncate(before);
            throw;
        }
    }
}
