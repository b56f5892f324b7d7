using System.IO.Compression;
using System.Text;
using EegFoundation.Signals.Formats.Binary;

namespace EegFoundation.Signals.Formats.Matlab;

/// <summary>An array in a MAT file of versions 5 to 7: tagged elements for its flags, dimensions, name and data.</summary>
internal sealed class Mat5Value : MatValue
{
    private const int Matrix = 14,
        Compressed = 15,
        Utf8 = 16;
    private const int CellClass = 1,
        StructClass = 2,
        CharClass = 4,
        FirstNumericClass = 6,
        LastNumericClass = 15;

    private readonly Source _source;
    private readonly List<Element> _parts;
    private readonly int _class;
    private readonly Lazy<string[]> _fields;

    private Mat5Value(Source source, Element element)
    {
        (_source, _parts) = (source, source.Elements(element.Bytes));
        _class = _parts.Count >= 4 && _parts[0].Bytes.Length >= 4 ? (int)(source.Word(_parts[0].Bytes.Span) & 0xFF) : 0;
        _fields = new(ReadFieldNames);
    }

    // A struct's elements follow its flags, dimensions, name, the length of a field name, and the names.
    public override int StructCount => _fields.Value.Length == 0 ? 0 : (_parts.Count - 5) / _fields.Value.Length;

    public override string? Text =>
        _class switch
        {
            CharClass when _parts[3].Type is Utf8 or 1 or 2 => TextFile.Decode(_parts[3].Bytes.Span),
            CharClass => (_source.BigEndian ? Encoding.BigEndianUnicode : Encoding.Unicode).GetString(_parts[3].Bytes.Span),
            CellClass => new Mat5Value(_source, _parts[3]) is { _class: CharClass } first ? first.Text : null,
            _ => null,
        };

    public override double? Number =>
        Coding is { } coding && _parts[3].Bytes.Length >= coding.Bytes ? coding.Stored(_parts[3].Bytes.Span) : null;

    public override int[] Shape =>
        _class != 0 && _parts[1].Bytes.Length is >= 8 and <= 128 and var bytes
            ?
            [
                .. Enumerable
                    .Range(0, bytes / 4)
                    .Select(axis => (int)Math.Min(int.MaxValue, _source.Word(_parts[1].Bytes.Span[(4 * axis)..]))),
            ]
            : [0, 0];

    // A complex array has a second part.
    public override bool IsNumeric => _class is >= FirstNumericClass and <= LastNumericClass && _parts.Count == 4;

    public override IReadOnlyList<string> FieldNames => _fields.Value;

    public override IReadOnlyList<MatValue> Cells =>
        field ??= _class == CellClass ? [.. _parts.Skip(3).Select(part => new Mat5Value(_source, part))] : [];

    private string Name => _parts.Count > 2 ? TextFile.DecodeField(_parts[2].Bytes.Span) : "";

    /// <summary>MATLAB stores numbers in the smallest type that holds them, whatever their class.</summary>
    private SampleCoding? Coding =>
        _class is < FirstNumericClass or > LastNumericClass
            ? null
            : new(
                _parts[3].Type switch
                {
                    1 => SampleType.Int8,
                    2 => SampleType.UInt8,
                    3 => SampleType.Int16,
                    4 => SampleType.UInt16,
                    5 => SampleType.Int32,
                    6 => SampleType.UInt32,
                    7 => SampleType.Float32,
                    9 => SampleType.Float64,
                    12 => SampleType.Int64,
                    13 => SampleType.UInt64,
                    var other => throw Limits.Damaged(_source.Path, $"an array has the data type {other}"),
                },
                BigEndian: _source.BigEndian
            );

    public static MatValue Open(string path, bool bigEndian)
    {
        using var file = InputFile.Open(path);
        if (file.Length > Limits.DecompressedBytes)
        {
            throw new EegDataException(
                $"{path} is over {Limits.DecompressedBytes} bytes. Save it in parts, or as .set and .fdt."
            );
        }

        byte[] bytes = GC.AllocateUninitializedArray<byte>((int)file.Length);
        file.ReadExactly(bytes);
        var source = new Source(path, bigEndian);
        var variables = new Dictionary<string, MatValue>();
        long budget = Limits.DecompressionBudget(path);
        foreach (var element in source.Elements(bytes.AsMemory(128)))
        {
            var plain = element.Type == Compressed ? source.Inflate(element.Bytes, ref budget) : element;
            if (plain.Type == Matrix && new Mat5Value(source, plain) is var value)
                variables[value.Name] = value;
        }

        return new Variables(variables);
    }

    public override MatValue? Field(string name, int element = 0) =>
        Array.IndexOf(_fields.Value, name) is >= 0 and var field && element < StructCount
            ? new Mat5Value(_source, _parts[5 + element * _fields.Value.Length + field])
            : null;

    public override float[] Floats()
    {
        if (Coding is not { } coding)
            return [];
        float[] values = new float[_parts[3].Bytes.Length / coding.Bytes];
        coding.Decode(_parts[3].Bytes.Span, coding.Bytes, values);
        return values;
    }

    public override double[] Doubles() =>
        Coding is { } coding
            ?
            [
                .. Enumerable
                    .Range(0, _parts[3].Bytes.Length / coding.Bytes)
                    .Select(i => coding.Stored(_parts[3].Bytes.Span[(i * coding.Bytes)..])),
            ]
            : [];

    private string[] ReadFieldNames() =>
        _class == StructClass
        && _parts.Count >= 5
        && _parts[3].Bytes.Length == 4
        && _source.Word(_parts[3].Bytes.Span) is > 0 and <= 1024 and var length
            ? [.. _parts[4].Bytes.ToArray().Chunk((int)length).Select(name => TextFile.DecodeField(name))]
            : [];

    private readonly record struct Element(int Type, ReadOnlyMemory<byte> Bytes);

    private sealed record Source(string Path, bool BigEndian)
    {
        public uint Word(ReadOnlySpan<byte> bytes) =>
            (uint)new SampleCoding(SampleType.UInt32, BigEndian: BigEndian).Stored(bytes);

        /// <summary>Elements of up to four bytes share a word with their tag; others are padded to eight, unless compressed.</summary>
        public List<Element> Elements(ReadOnlyMemory<byte> bytes)
        {
            var elements = new List<Element>();
            while (bytes.Length >= 8)
            {
                uint tag = Word(bytes.Span);
                var (type, start, size) = tag >> 16 != 0 ? (tag & 0xFFFF, 4, tag >> 16) : (tag, 8, Word(bytes.Span[4..]));
                if (size > bytes.Length - start)
                    throw Limits.Damaged(Path, $"an element claims {size} bytes where {bytes.Length - start} remain");
                elements.Add(new((int)type, bytes.Slice(start, (int)size)));
                bytes = bytes[(int)Math.Min(bytes.Length, type == Compressed ? start + size : (start + size + 7) / 8 * 8)..];
            }

            return elements;
        }

        public Element Inflate(ReadOnlyMemory<byte> compressed, ref long budget)
        {
            try
            {
                using var stream = new ZLibStream(new MemoryStream(compressed.ToArray()), CompressionMode.Decompress);
                Span<byte> tag = stackalloc byte[8];
                stream.ReadExactly(tag);

                // Deflate cannot shrink data more than about a thousandfold, so a larger claim is false.
                long size = Word(tag[4..]),
                    allowed = Math.Min(budget, 1040L * compressed.Length);
                if (size > allowed)
                {
                    throw Limits.Damaged(
                        Path,
                        $"a compressed variable claims {size} bytes, over the {allowed} that its file allows"
                    );
                }

                budget -= size;
                byte[] bytes = new byte[size];
                stream.ReadExactly(bytes);

                // Reading on to the end makes the stream check its sum.
                _ = stream.Read(stackalloc byte[16]);
                return new((int)Word(tag), bytes);
            }
            catch (Exception error) when (error is InvalidDataException or IOException)
            {
                throw Limits.Damaged(Path, $"a compressed variable of {compressed.Length} bytes is damaged or cut short");
            }
        }
    }

    private sealed class Variables(Dictionary<string, MatValue> byName) : MatValue
    {
        public override int StructCount => 1;

        public override string? Text => null;

        public override double? Number => null;

        public override int[] Shape => [1, 1];

        public override bool IsNumeric => false;

        public override IReadOnlyList<string> FieldNames => [.. byName.Keys.Where(name => name.Length > 0)];

        public override IReadOnlyList<MatValue> Cells => [];

        public override MatValue? Field(string name, int element = 0) => byName.GetValueOrDefault(name);

        public override float[] Floats() => [];

        public override double[] Doubles() => [];
    }
}
