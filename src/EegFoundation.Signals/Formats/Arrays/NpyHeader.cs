using System.Text;
using System.Text.RegularExpressions;
using EegFoundation.Signals.Formats.Binary;

namespace EegFoundation.Signals.Formats.Arrays;

/// <summary>The header of a .npy file of numbers or texts, checked against the file's length.</summary>
/// <param name="Type">As NumPy writes it, such as &lt;f4.</param>
/// <param name="Coding">Null for texts.</param>
/// <param name="ItemBytes">The size of one value.</param>
/// <param name="Shape">Two or three axes; a vector is one row.</param>
/// <param name="Fortran">Whether the first index runs fastest.</param>
/// <param name="Start">The first byte of the values.</param>
internal sealed partial record NpyHeader(string Type, SampleCoding? Coding, int ItemBytes, long[] Shape, bool Fortran, long Start)
{
    private static readonly Dictionary<string, SampleType> Types = new()
    {
        ["b1"] = SampleType.UInt8,
        ["i1"] = SampleType.Int8,
        ["u1"] = SampleType.UInt8,
        ["i2"] = SampleType.Int16,
        ["u2"] = SampleType.UInt16,
        ["i4"] = SampleType.Int32,
        ["u4"] = SampleType.UInt32,
        ["i8"] = SampleType.Int64,
        ["u8"] = SampleType.UInt64,
        ["f4"] = SampleType.Float32,
        ["f8"] = SampleType.Float64,
    };

    public static NpyHeader Read(string path)
    {
        using var file = new FileWindow(path);
        byte[] prefix = file.Read(0, 12).ToArray();
        if (prefix is not [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y', >= 1 and <= 3, ..])
            throw Limits.Damaged(path, $"it does not begin like a NumPy file");
        long textStart = prefix[6] == 1 ? 10 : 12,
            start = textStart + (prefix[6] == 1 ? BitConverter.ToUInt16(prefix, 8) : BitConverter.ToUInt32(prefix, 8));
        string header = Encoding.Latin1.GetString(file.Read(textStart, Math.Min(start, ushort.MaxValue)));
        string Value(string key) =>
            Entry()
                .Matches(header)
                .FirstOrDefault(entry => entry.Groups[1].Value == key)
                ?.Groups[2]
                .Value.Trim('\'', '"', '(', ')')
            ?? throw Limits.Damaged(path, $"its header has no plain \"{key}\"");

        string type = Value("descr");
        SampleCoding? coding =
            type is ['<' or '>' or '|', .. var code] && Types.TryGetValue(code, out var sampleType)
                ? new(sampleType, BigEndian: type[0] == '>')
                : null;
        int itemBytes =
            coding?.Bytes
            ?? (
                type is [_, 'U' or 'S', .. var letters] && Numbers.Parse(letters) is >= 1 and < 1e6 and var length
                    ? (int)length * (type[1] == 'U' ? 4 : 1)
                    : throw new EegDataException(
                        $"{path} holds values of the type {type}. Save an array of real numbers, or of str for labels."
                    )
            );
        double[] shape =
        [
            .. Value("shape")
                .Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
                .Select(size => Numbers.Parse(size.TrimEnd('L')) ?? 0),
        ];
        if (
            shape.Length is < 1 or > 3
            || !shape.All(size => size >= 1 && double.IsInteger(size))
            || start + shape.Aggregate((a, b) => a * b) * itemBytes != file.Length
        )
        {
            throw Limits.Damaged(
                path,
                $"its shape is ({Value("shape")}), which is not 1 to 3 axes that fill its {file.Length - start} bytes of data"
            );
        }

        return new(
            type,
            coding,
            itemBytes,
            [.. shape.Length == 1 ? [1L] : Array.Empty<long>(), .. shape.Select(size => (long)size)],
            Value("fortran_order") == "True",
            start
        );
    }

    [GeneratedRegex("""['"](\w+)['"]\s*:\s*('[^']*'|"[^"]*"|\([^()]*\)|\w+)""")]
    private static partial Regex Entry();
}
