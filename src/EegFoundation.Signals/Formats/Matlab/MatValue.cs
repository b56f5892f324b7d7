namespace EegFoundation.Signals.Formats.Matlab;

/// <summary>A MATLAB array of either file version. Its parts are decoded only when asked for, so nesting costs nothing.</summary>
internal abstract class MatValue
{
    /// <summary>The elements of a struct array.</summary>
    public abstract int StructCount { get; }

    /// <summary>The characters, if it holds some.</summary>
    public abstract string? Text { get; }

    /// <summary>The first number, if it holds one.</summary>
    public abstract double? Number { get; }

    /// <summary>The length of each axis; at least two.</summary>
    public abstract int[] Shape { get; }

    public abstract bool IsNumeric { get; }

    /// <summary>None unless it is a struct.</summary>
    public abstract IReadOnlyList<string> FieldNames { get; }

    /// <summary>None unless it is a cell array.</summary>
    public abstract IReadOnlyList<MatValue> Cells { get; }

    public bool IsVector =>
        Shape.Count(size => size > 1) == 1 && FieldNames.Count == 0 || (!IsNumeric && Cells.Count == 0 && Text is not null);

    /// <summary>Its text or its number, as the name of a channel or an event.</summary>
    public string Label => Text?.Trim() ?? (Number is { } number ? Numbers.Write(number) : "");

    /// <summary>A field of one element of a struct array, or null.</summary>
    public abstract MatValue? Field(string name, int element = 0);

    /// <summary>All numbers, in MATLAB's order: the first index runs fastest.</summary>
    public abstract float[] Floats();

    public abstract double[] Doubles();

    /// <summary>One for each cell, each number, or each row of characters.</summary>
    public string[] Texts() =>
        Cells.Count > 0 ? [.. Cells.Select(cell => cell.Label)]
        : IsNumeric ? [.. Doubles().Select(Numbers.Write)]
        : Text is { } text && Shape[0] is > 0 and var rows && rows <= text.Length
            ? [.. text.Index().GroupBy(c => c.Index % rows, c => c.Item).Select(row => string.Concat(row).Trim(' ', '\0'))]
        : [];

    /// <summary>Opens a MAT file of version 5 or 7.3 as one struct of its variables, for the length of a call.</summary>
    public static T Read<T>(string path, Func<MatValue, T> read)
    {
        byte[] header = new byte[128];
        using (var file = InputFile.Open(path))
            file.ReadAtLeast(header, header.Length, throwOnEndOfStream: false);
        return header.AsSpan(124) switch
        {
            [0, 1, (byte)'I', (byte)'M'] => read(Mat5Value.Open(path, bigEndian: false)),
            [1, 0, (byte)'M', (byte)'I'] => read(Mat5Value.Open(path, bigEndian: true)),
            [0, 2, (byte)'I', (byte)'M'] => Mat73Value.Open(path, read),
            _ => throw Limits.Damaged(path, $"it is not a MATLAB file of version 5 to 7.3"),
        };
    }
}
