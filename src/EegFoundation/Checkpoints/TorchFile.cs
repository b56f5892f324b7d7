using System.IO.Compression;

namespace EegFoundation.Checkpoints;

/// <summary>
/// Reads the tensors of <c>torch.save</c>, in its zip form and in the form before PyTorch 1.6. Tensors are views of their storages, and no
/// storage is allocated before its size is checked against the file.
/// </summary>
internal static class TorchFile
{
    private const int DeepestNesting = 8;

    private static readonly Dictionary<string, (ScalarType Type, int Bytes)> Types = new()
    {
        ["FloatStorage"] = (ScalarType.Float32, 4),
        ["DoubleStorage"] = (ScalarType.Float64, 8),
        ["HalfStorage"] = (ScalarType.Float16, 2),
        ["BFloat16Storage"] = (ScalarType.BFloat16, 2),
        ["LongStorage"] = (ScalarType.Int64, 8),
        ["IntStorage"] = (ScalarType.Int32, 4),
        ["ShortStorage"] = (ScalarType.Int16, 2),
        ["CharStorage"] = (ScalarType.Int8, 1),
        ["ByteStorage"] = (ScalarType.Byte, 1),
        ["BoolStorage"] = (ScalarType.Bool, 1),
    };

    public static Dictionary<string, Tensor> ReadZip(Stream file)
    {
        using var archive = new ZipArchive(file, ZipArchiveMode.Read, leaveOpen: true);

        // torch stores its records uncompressed, so together they fit in the file.
        if (archive.Entries.Sum(entry => (double)entry.Length) > file.Length)
            throw new InvalidDataException("its records claim more bytes than it has; if it was zipped for download, unzip it");
        var index = archive.Entries.FirstOrDefault(entry => entry.Name == "data.pkl")
            ?? throw new InvalidDataException("it is a zip file without data.pkl");
        string folder = index.FullName[..^index.Name.Length];
        if (archive.GetEntry(folder + "byteorder") is { } order && ReadWhole(order).AsSpan().SequenceEqual("big"u8))
            throw new InvalidDataException("it was saved on a big-endian machine");

        return Tensors(Pickle.Read(new MemoryStream(ReadWhole(index))), storage =>
        {
            var entry = archive.GetEntry($"{folder}data/{storage.Key}");
            using var data =
                entry?.Length == storage.Bytes
                    ? entry.Open()
                    : throw new InvalidDataException($"its storage {storage.Key} does not have the stated size");
            return storage.Read(data);
        });
    }

    public static Dictionary<string, Tensor> ReadLegacy(Stream file)
    {
        if (Pickle.Read(file) is not byte[] magic || Convert.ToHexString(magic) != "6CFC9C46F9206AA85019")
            throw new InvalidDataException("it is a pickle, but not one of torch.save");

        // The protocol's version and the system's description.
        Pickle.Read(file);
        Pickle.Read(file);
        var named = new List<List<object?>>();
        object? root = Pickle.Read(file, named);

        // Storages follow each other, each after its length in elements, so all must be known to find any.
        var storages = named
            .Where(id => id is ["storage", ..])
            .Select(Storage.Of)
            .DistinctBy(storage => storage.Key)
            .ToDictionary(storage => storage.Key);
        var starts = new Dictionary<string, long>();
        using var reader = new BinaryReader(file, System.Text.Encoding.UTF8, leaveOpen: true);
        foreach (string key in (Pickle.Read(file) as List<object?> ?? []).OfType<string>())
        {
            if (
                !storages.TryGetValue(key, out var storage)
                || reader.ReadInt64() != storage.Count
                || storage.Bytes > file.Length - file.Position
            )
            {
                throw new InvalidDataException($"its storage {key} does not have the stated size");
            }

            starts[key] = file.Position;
            file.Position += storage.Bytes;
        }

        return Tensors(root, storage =>
        {
            file.Position =
                starts.TryGetValue(storage.Key, out long start) && storages[storage.Key] == storage
                    ? start
                    : throw new InvalidDataException($"its storage {storage.Key} is missing");
            return storage.Read(file);
        });
    }

    private static byte[] ReadWhole(ZipArchiveEntry entry)
    {
        using var stream = entry.Open();
        byte[] bytes = new byte[checked((int)entry.Length)];
        stream.ReadExactly(bytes);
        return bytes;
    }

    /// <summary>The tensors within dictionaries with text keys. That passes over an optimiser's state, whose keys are numbers.</summary>
    private static Dictionary<string, Tensor> Tensors(object? root, Func<Storage, Tensor> load)
    {
        var (tensors, loaded, visited) = (
            new Dictionary<string, Tensor>(),
            new Dictionary<string, Tensor>(),
            new HashSet<PickledCall>()
        );
        void Visit(object? value, string name, int depth)
        {
            if (value is not PickledCall call || depth > DeepestNesting)
                return;
            if (
                call is
                {
                    Callee: PickledName { Name: "_rebuild_parameter" or "_rebuild_parameter_with_state" },
                    Arguments: [var data, ..]
                }
            )
            {
                Visit(data, name, depth + 1);
            }
            else if (call.Callee is PickledName { Name: "_rebuild_tensor" or "_rebuild_tensor_v2" })
            {
                tensors[name] = View(name, call.Arguments, storage =>
                    loaded.GetValueOrDefault(storage.Key) ?? (loaded[storage.Key] = load(storage))
                );
            }
            else if (visited.Add(call))
            {
                foreach (var (key, item) in call.Items.Where(pair => pair.Key is string))
                    Visit(item, name.Length == 0 ? $"{key}" : $"{name}.{key}", depth + 1);
            }
        }

        Visit(root, "", 0);
        return tensors;
    }

    private static Tensor View(string name, List<object?> arguments, Func<Storage, Tensor> load)
    {
        static long[]? Sizes(object? list) =>
            list is List<object?> items && items.All(item => item is long and >= 0L) ? [.. items.Cast<long>()] : null;
        if (
            arguments is not [List<object?> id, long offset and >= 0, var size, var stride, ..]
            || Sizes(size) is not { } shape
            || Sizes(stride) is not { } strides
            || shape.Length != strides.Length
        )
        {
            throw new InvalidDataException($"{name} is not described as a tensor");
        }

        var storage = load(Storage.Of(id));
        long elements = shape.Aggregate(1L, (product, length) => checked(product * length)),
            last = checked(offset + shape.Zip(strides, (length, step) => checked((length - 1) * step)).Sum());
        return elements <= storage.numel() && (elements == 0 || last < storage.numel())
            ? storage.as_strided(shape, strides, elements == 0 ? 0 : offset)
            : throw new InvalidDataException($"{name} reaches beyond its storage");
    }

    private sealed record Storage(string Key, ScalarType Type, long Count, long Bytes)
    {
        public static Storage Of(List<object?> id) =>
            id is ["storage", PickledName kind, string key, _, long count and >= 0, .. var view]
            && view is [] or [null]
            && Types.TryGetValue(kind.Name, out var type)
                ? new(key, type.Type, count, checked(count * type.Bytes))
                : throw new InvalidDataException("it has a storage of an unknown kind");

        public Tensor Read(Stream data)
        {
            var storage =
                Bytes <= int.MaxValue
                    ? empty([Count], Type)
                    : throw new InvalidDataException($"its storage {Key} is larger than 2 GB");
            if (Count > 0)
                data.ReadExactly(storage.bytes);
            return storage;
        }
    }
}
