using System.Reflection;
using System.Runtime.CompilerServices;
using EegFoundation.Signals.Formats.Binary;
using PureHDF;
using PureHDF.VOL.Native;

namespace EegFoundation.Signals.Formats.Matlab;

/// <summary>An array in a MAT file of version 7.3, which is HDF5: a struct is a group, and a struct array's fields are lists of references.</summary>
internal sealed class Mat73Value(Mat73Value.Source source, IH5Object node) : MatValue
{
    private readonly Dictionary<string, NativeObjectReference1[]> _columns = [];

    public override int StructCount =>
        node is not IH5Group group ? 0
        : group.Children().FirstOrDefault(IsColumn) is IH5Dataset column ? (int)Count(column)
        : 1;

    public override string? Text =>
        ClassOf(node) switch
        {
            "char" => new string([.. Values().Select(code => (char)code)]),
            "cell" when !IsEmpty && Dereference(References((IH5Dataset)node)[0]) is var first && ClassOf(first) == "char" =>
                new Mat73Value(source, first).Text,
            _ => null,
        };

    public override double? Number => ClassOf(node) != "char" ? Values().Cast<double?>().FirstOrDefault() : null;

    // HDF5 lists the axes in the opposite order.
    public override int[] Shape =>
        IsEmpty ? [0, 0]
        : node is IH5Dataset { Space.Dimensions: { Length: > 1 } sizes }
            ? [.. Enumerable.Reverse(sizes).Select(int.CreateSaturating)]
        : [1, node is IH5Dataset dataset ? (int)Count(dataset) : StructCount];

    public override bool IsNumeric =>
        node is IH5Dataset { Type.Class: H5DataTypeClass.FloatingPoint or H5DataTypeClass.FixedPoint }
        && ClassOf(node) != "char"
        && !IsObject;

    public override IReadOnlyList<string> FieldNames =>
        node is IH5Group group ? [.. group.Children().Select(child => child.Name).Where(name => !name.StartsWith('#'))] : [];

    public override IReadOnlyList<MatValue> Cells =>
        field ??=
            ClassOf(node) == "cell" && !IsEmpty
                ? [.. References((IH5Dataset)node).Select(cell => new Mat73Value(source, Dereference(cell)))]
                : [];

    // A table or a string is stored as numbers that point elsewhere.
    private bool IsObject => node.AttributeExists("MATLAB_object_decode");

    private bool IsEmpty => node.AttributeExists("MATLAB_empty");

    public static T Open<T>(string path, Func<MatValue, T> read)
    {
        try
        {
            using var file = H5File.Open(InputFile.Open(path, 1 << 12));
            return read(new Mat73Value(new(path, file), file));
        }
        catch (Exception error) when (error is not (EegDataException or UnauthorizedAccessException))
        {
            // PureHDF reports damage with exceptions of every type.
            throw Limits.Damaged(path, $"its HDF5 structure is damaged ({error.GetBaseException().Message.TrimEnd('.')})");
        }
    }

    public override MatValue? Field(string name, int element = 0)
    {
        if (_columns.TryGetValue(name, out var references))
            return new Mat73Value(source, Dereference(references[element]));
        if (node is not IH5Group group || !group.LinkExists(name))
            return null;
        var child = group.Get(name);
        if (!IsColumn(child))
            return new Mat73Value(source, child);
        _columns[name] = References((IH5Dataset)child);
        return Field(name, element);
    }

    public override float[] Floats() => [.. Values().Select(value => (float)value)];

    public override double[] Doubles() => [.. Values()];

    private static bool IsColumn(IH5Object child) =>
        child is IH5Dataset { Type.Class: H5DataTypeClass.Reference } && ClassOf(child) is null;

    private static string? ClassOf(IH5Object node) =>
        node.AttributeExists("MATLAB_class") ? node.Attribute("MATLAB_class").Read<string>() : null;

    private IEnumerable<double> Values()
    {
        if (
            IsEmpty
            || IsObject
            || node
                is not IH5Dataset { Type: { Class: H5DataTypeClass.FloatingPoint or H5DataTypeClass.FixedPoint } type } dataset
        )
        {
            return [];
        }

        var coding = new SampleCoding(
            (type.Class == H5DataTypeClass.FloatingPoint ? null : (bool?)type.FixedPoint.IsSigned, type.Size) switch
            {
                (null, 4) => SampleType.Float32,
                (null, 8) => SampleType.Float64,
                (true, 1) => SampleType.Int8,
                (false, 1) => SampleType.UInt8,
                (true, 2) => SampleType.Int16,
                (false, 2) => SampleType.UInt16,
                (true, 4) => SampleType.Int32,
                (false, 4) => SampleType.UInt32,
                (_, 8) => SampleType.Int64,
                _ => throw Limits.Damaged(source.Path, $"{node.Name} has numbers of {type.Size} bytes"),
            }
        );
        int count = (int)Count(dataset);
        byte[] bytes = dataset.Read<byte[]>();
        return Enumerable.Range(0, count).Select(i => coding.Stored(bytes.AsSpan(i * coding.Bytes)));
    }

    private NativeObjectReference1[] References(IH5Dataset dataset) =>
        Count(dataset) > 0 ? dataset.Read<NativeObjectReference1[]>() : [];

    private IH5Object Dereference(NativeObjectReference1 reference) => source.Find(reference);

    /// <summary>The number of elements, which is checked before PureHDF allocates for them.</summary>
    private long Count(IH5Dataset dataset)
    {
        double count = dataset.Space.Dimensions.Aggregate(1.0, (product, size) => product * size);
        return count * dataset.Type.Size <= source.Budget
            ? (long)count
            : throw Limits.Damaged(
                source.Path,
                $"{dataset.Name} claims {count * dataset.Type.Size} bytes, over the {source.Budget} that its file allows"
            );
    }

    internal sealed class Source(string path, NativeFile file)
    {
        private const string Referred = "#refs#";

        private ILookup<ulong?, IH5Object>? _byAddress;

        public string Path => path;

        public long Budget { get; } = Limits.DecompressionBudget(path);

        /// <summary>
        /// PureHDF searches the whole file for each reference, which takes minutes for a few thousand events. So the objects are
        /// indexed once by their addresses, which it does not make public; without them its own search is used.
        /// </summary>
        public IH5Object Find(NativeObjectReference1 reference)
        {
            _byAddress ??= (file.LinkExists(Referred) ? file.Group(Referred).Children() : []).ToLookup(AddressOf);
            return _byAddress[Unsafe.BitCast<NativeObjectReference1, ulong>(reference)].FirstOrDefault() ?? file.Get(reference);
        }

        private static ulong? AddressOf(IH5Object node)
        {
            const BindingFlags Any = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;
            object? reference = node is NativeObject ? typeof(NativeObject).GetProperty("Reference", Any)?.GetValue(node) : null;
            return reference?.GetType().GetProperty("Value", Any)?.GetValue(reference) as ulong?;
        }
    }
}
