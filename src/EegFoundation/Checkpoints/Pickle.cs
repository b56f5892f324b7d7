using System.Buffers.Binary;
using System.Text;

namespace EegFoundation.Checkpoints;

/// <summary>A Python class or function that a pickle names. It is never looked up.</summary>
internal sealed record PickledName(string Module, string Name);

/// <summary>A call that a pickle asks for, which is never made, with the items that it then stores in the result.</summary>
internal sealed class PickledCall(object? callee, List<object?> arguments)
{
    public object? Callee => callee;

    public List<object?> Arguments => arguments;

    public List<(object? Key, object? Value)> Items { get; } = [];
}

/// <summary>
/// Parses pickles of protocols 2 to 5 into inert data: numbers, text, lists, names and calls. A dictionary is a call without a callee.
/// Pickle libraries construct objects through a process-wide table, and fail on the classes that training scripts leave in checkpoints.
/// </summary>
internal sealed class Pickle
{
    private readonly BinaryReader _reader;
    private readonly List<List<object?>>? _references;
    private readonly List<object?> _stack = [];
    private readonly Stack<int> _marks = [];
    private readonly Dictionary<long, object?> _memo = [];

    private Pickle(Stream stream, List<List<object?>>? references) =>
        (_reader, _references) = (new(stream, Encoding.UTF8, leaveOpen: true), references);

    private object? Top => _stack.Count > 0 ? _stack[^1] : throw Malformed();

    /// <summary>Reads one pickle from a seekable stream, and leaves the stream after it.</summary>
    /// <param name="stream">At the pickle's start.</param>
    /// <param name="references">Collects each reference to data outside the pickle, which otherwise reads as the tuple that it is.</param>
    /// <exception cref="InvalidDataException">It is malformed.</exception>
    public static object? Read(Stream stream, List<List<object?>>? references = null)
    {
        var pickle = new Pickle(stream, references);
        while (pickle._reader.ReadByte() is var code and not (byte)'.')
            pickle.Execute(code);
        return pickle.Pop();
    }

    private static InvalidDataException Malformed() => new("its pickle is malformed");

    private void Execute(byte code)
    {
        switch ((char)code)
        {
            case '\x80' or '\x95': // protocol, frame
                Bytes(code == 0x80 ? 1 : 8);
                break;
            case '(':
                _marks.Push(_stack.Count);
                break;
            case 'q' or 'r' or '\x94': // put into the memo
                _memo[
                    code == 'q' ? _reader.ReadByte()
                    : code == 'r' ? _reader.ReadUInt32()
                    : _memo.Count
                ] = Top;
                break;
            case '0' or 'b': // pop, and an object's state, which no weights need
                Pop();
                break;
            case 'Q':
                _references?.Add(Top as List<object?> ?? []);
                break;
            case '1':
                PopToMark();
                break;
            case 'a' or 'e' or '\x90': // append to a list or set
                var appended = code == 'a' ? Pop(1) : PopToMark();
                (Top as List<object?>)?.AddRange(appended);
                break;
            case 's' or 'u': // set items
                var pairs = code == 's' ? Pop(2) : PopToMark();
                (Top as PickledCall ?? throw Malformed()).Items.AddRange(pairs.Chunk(2).Select(pair => (pair[0], pair[^1])));
                break;
            default:
                _stack.Add(ReadValue(code));
                break;
        }
    }

    private object? ReadValue(byte code) =>
        (char)code switch
        {
            'N' => null,
            '\x88' or '\x89' => code == 0x88,
            'K' => (long)_reader.ReadByte(),
            'M' => (long)_reader.ReadUInt16(),
            'J' => (long)_reader.ReadInt32(),
            '\x8a' => Integer(Bytes(_reader.ReadByte())),
            '\x8b' => Integer(Bytes(_reader.ReadUInt32())),
            'G' => BinaryPrimitives.ReadDoubleBigEndian(Bytes(8)),
            'U' or '\x8c' => Encoding.UTF8.GetString(Bytes(_reader.ReadByte())),
            'T' or 'X' => Encoding.UTF8.GetString(Bytes(_reader.ReadUInt32())),
            '\x8d' => Encoding.UTF8.GetString(Bytes(_reader.ReadInt64())),
            'C' => Bytes(_reader.ReadByte()),
            'B' => Bytes(_reader.ReadUInt32()),
            '\x8e' or '\x96' => Bytes(_reader.ReadInt64()),
            ')' or ']' or '\x8f' => new List<object?>(),
            '\x85' or '\x86' or '\x87' => Pop(code - 0x84),
            't' or 'l' or '\x91' => PopToMark(),
            '}' => new PickledCall(null, []),
            '2' => Top,
            'h' or 'j' => _memo.TryGetValue(code == 'h' ? _reader.ReadByte() : _reader.ReadUInt32(), out object? value)
                ? value
                : throw Malformed(),
            'c' => new PickledName(Line(), Line()),
            '\x93' => Pop(2) is [string module, string name] ? new PickledName(module, name) : throw Malformed(),
            'R' or '\x81' or '\x92' => Pop(code == 0x92 ? 3 : 2) is [var callee, List<object?> arguments, ..]
                ? new PickledCall(callee, arguments)
                : throw Malformed(),
            _ => throw new InvalidDataException($"its pickle has the unknown instruction 0x{code:x2}"),
        };

    private static object Integer(byte[] bytes) =>
        bytes.Length <= sizeof(long) ? (long)new System.Numerics.BigInteger(bytes) : bytes;

    private byte[] Bytes(long count) =>
        count >= 0 && count <= _reader.BaseStream.Length - _reader.BaseStream.Position
            ? _reader.ReadBytes(checked((int)count))
            : throw new EndOfStreamException("it ends within its pickle");

    private string Line()
    {
        var line = new StringBuilder();
        while (_reader.ReadByte() is var letter and not (byte)'\n')
            line.Append((char)letter);
        return line.ToString();
    }

    private object? Pop() => Pop(1)[0];

    private List<object?> PopToMark() => _marks.TryPop(out int mark) ? Pop(_stack.Count - mark) : throw Malformed();

    private List<object?> Pop(int count)
    {
        if (count < 0 || count > _stack.Count)
            throw Malformed();
        var items = _stack[^count..];
        _stack.RemoveRange(_stack.Count - count, count);
        return items;
    }
}
