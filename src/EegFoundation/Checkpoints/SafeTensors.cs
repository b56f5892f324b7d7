using System.Buffers.Binary;
using System.IO.Hashing;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using EegFoundation.Signals;

namespace EegFoundation.Checkpoints;

/// <summary>Reads and writes the safetensors format. Nothing is allocated for a tensor before its size is checked against the file.</summary>
internal static class SafeTensors
{
    private const string MetadataKey = "__metadata__";
    private const string ChecksumKey = "eegfoundation_crc32";
    private const long LargestHeaderBytes = 100_000_000;

    private static readonly (string Name, ScalarType Type, int Bytes)[] Types =
    [
        ("F32", ScalarType.Float32, 4),
        ("F64", ScalarType.Float64, 8),
        ("F16", ScalarType.Float16, 2),
        ("BF16", ScalarType.BFloat16, 2),
        ("I64", ScalarType.Int64, 8),
        ("I32", ScalarType.Int32, 4),
        ("U8", ScalarType.Byte, 1),
        ("BOOL", ScalarType.Bool, 1),
    ];

    /// <summary>Returns the checksum that it stored.</summary>
    public static string Write(
        Stream stream,
        IReadOnlyDictionary<string, Tensor> tensors,
        IReadOnlyDictionary<string, string>? metadata = null
    )
    {
        var sealedMetadata = metadata?.ToDictionary() ?? [];
        sealedMetadata[ChecksumKey] = Checksum(tensors, metadata);
        var header = new JsonObject { [MetadataKey] = JsonSerializer.SerializeToNode(sealedMetadata) };
        var ordered = tensors.OrderBy(pair => pair.Key, StringComparer.Ordinal).ToArray();
        long offset = 0;
        foreach (var (name, tensor) in ordered)
        {
            var type = Types.Single(known => known.Type == tensor.dtype);
            header[name] = JsonSerializer.SerializeToNode(
                new
                {
                    dtype = type.Name,
                    tensor.shape,
                    data_offsets = new[] { offset, offset += tensor.numel() * type.Bytes },
                }
            );
        }

        string json = header.ToJsonString();
        json = json.PadRight((json.Length + 7) / 8 * 8);
        using var writer = new BinaryWriter(stream, Encoding.ASCII, leaveOpen: true);
        writer.Write((long)json.Length);
        writer.Write(json.ToCharArray());
        foreach (var (_, tensor) in ordered.Where(pair => pair.Value.numel() > 0))
        {
            using var scope = NewDisposeScope();
            writer.Write(tensor.detach().cpu().contiguous().bytes);
        }

        return sealedMetadata[ChecksumKey];
    }

    /// <summary>The tensors are on the CPU and belong to the caller's dispose scope.</summary>
    public static (Dictionary<string, Tensor> Tensors, Dictionary<string, string> Metadata) Read(string path)
    {
        if (!File.Exists(path))
            throw new EegDataException($"{path} is missing. Copy the whole checkpoint folder again.");
        using var file = File.OpenRead(path);
        return Read(file, path);
    }

    /// <summary>As the other form, from a stream that can seek. The path is for messages.</summary>
    public static (Dictionary<string, Tensor> Tensors, Dictionary<string, string> Metadata) Read(Stream file, string path)
    {
        try
        {
            var header = ReadHeader(file);
            long dataStart = file.Position;
            var tensors = header
                .Where(entry => entry.Key != MetadataKey)
                .ToDictionary(entry => entry.Key, entry => ReadTensor(file, dataStart, entry.Key, entry.Value));
            var metadata = header.TryGetValue(MetadataKey, out var stored) ? stored.Deserialize<Dictionary<string, string>>() ?? [] : [];
            return !metadata.Remove(ChecksumKey, out string? checksum) || checksum == Checksum(tensors, metadata)
                ? (tensors, metadata)
                : throw new InvalidDataException("it fails its checksum");
        }
        catch (Exception error)
            when (error
                    is InvalidDataException
                        or JsonException
                        or EndOfStreamException
                        or KeyNotFoundException
                        or InvalidOperationException
                        or OverflowException
            )
        {
            throw new EegDataException(
                $"{path} is damaged: {error.Message.TrimEnd('.')}. Copy or save the checkpoint again.",
                error
            );
        }
    }

    /// <summary>The CRC-32 of each tensor's name and bytes, then of each key and value, both in the order of their names.</summary>
    public static string Checksum(IReadOnlyDictionary<string, Tensor> tensors, IReadOnlyDictionary<string, string>? metadata = null)
    {
        var crc = new Crc32();
        foreach (var (name, tensor) in tensors.OrderBy(pair => pair.Key, StringComparer.Ordinal))
        {
            using var scope = NewDisposeScope();
            crc.Append(Encoding.UTF8.GetBytes(name));
            crc.Append(tensor.numel() > 0 ? tensor.detach().cpu().contiguous().bytes : []);
        }

        foreach (var (key, value) in metadata?.OrderBy(pair => pair.Key, StringComparer.Ordinal).ToArray() ?? [])
            crc.Append(Encoding.UTF8.GetBytes(key + value));
        return $"{crc.GetCurrentHashAsUInt32():x8}";
    }

    private static Dictionary<string, JsonElement> ReadHeader(Stream file)
    {
        Span<byte> prefix = stackalloc byte[8];
        file.ReadExactly(prefix);
        long length = BinaryPrimitives.ReadInt64LittleEndian(prefix);
        if (length <= 0 || length > Math.Min(LargestHeaderBytes, file.Length - 8))
            throw new InvalidDataException($"its header claims {length} bytes, and the file has {file.Length}");
        byte[] json = new byte[length];
        file.ReadExactly(json);
        return JsonSerializer.Deserialize<Dictionary<string, JsonElement>>(json)
            ?? throw new InvalidDataException("its header is null");
    }

    private static Tensor ReadTensor(Stream file, long dataStart, string name, JsonElement entry)
    {
        string? typeName = entry.GetProperty("dtype").GetString();
        var type = Types.FirstOrDefault(known => known.Name == typeName);
        if (type.Name is null)
            throw new InvalidDataException($"{name} has the unknown type {typeName}");
        if (
            entry.GetProperty("shape").Deserialize<long[]>() is not { } shape
            || shape.Any(size => size < 0)
            || entry.GetProperty("data_offsets").Deserialize<long[]>() is not [>= 0 and var start, var end]
            || end - start != shape.Aggregate((long)type.Bytes, (bytes, size) => checked(bytes * size))
        )
        {
            throw new InvalidDataException($"the shape of {name} does not match its bytes");
        }

        if (end > file.Length - dataStart)
            throw new InvalidDataException($"it ends before the data of {name}");
        var tensor = empty(shape, type.Type);
        file.Position = dataStart + start;
        if (end > start)
            file.ReadExactly(tensor.bytes);
        return tensor;
    }
}
