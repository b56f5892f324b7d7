using System.Runtime.InteropServices;
using Google.Protobuf;

namespace EegFoundation.Graphs;

/// <summary>The element types, by their numbers in onnx.proto.</summary>
internal enum OnnxType
{
    Float = 1,
    Int64 = 7,
    Bool = 9,
}

/// <summary>An input or an output of a graph. Each axis is a number, or the name of a dynamic one.</summary>
internal sealed record OnnxPort(string Name, OnnxValue Value, OnnxType Type, object[] Axes, string Meaning);

/// <summary>Writes a graph as the ModelProto of onnx.proto, whose field numbers stand here under their names.</summary>
internal sealed class OnnxFile
{
    private const int IrVersion = 8;
    private const int Opset = 17;

    private readonly Dictionary<OnnxValue, string> _names = [];
    private readonly Message _graph = new();

    public static void Write(
        Stream stream,
        string name,
        OnnxPort[] inputs,
        OnnxPort[] outputs,
        (string Key, string Value) metadata
    )
    {
        const int Ir = 1,
            Producer = 2,
            Graph = 7,
            OpsetImport = 8,
            MetadataProps = 14;
        new Message()
            .Add(Ir, IrVersion)
            .Add(Producer, "EegFoundation")
            .Add(Graph, new OnnxFile().Graph(name, inputs, outputs))
            .Add(OpsetImport, new Message().Add(1, "").Add(2, Opset))
            .Add(MetadataProps, new Message().Add(1, metadata.Key).Add(2, metadata.Value))
            .WriteTo(stream);
    }

    private static Message ValueInfo(OnnxPort port)
    {
        const int Name = 1,
            Type = 2,
            DocString = 3,
            TensorType = 1,
            ElemType = 1,
            Shape = 2,
            Dim = 1,
            DimValue = 1,
            DimParam = 2;
        var shape = new Message();
        foreach (object axis in port.Axes)
        {
            shape.Add(
                Dim,
                axis is string dynamic ? new Message().Add(DimParam, dynamic) : new Message().Add(DimValue, (int)axis)
            );
        }

        var tensor = new Message().Add(ElemType, (long)port.Type).Add(Shape, shape);
        return new Message().Add(Name, port.Name).Add(Type, new Message().Add(TensorType, tensor)).Add(DocString, port.Meaning);
    }

    private static Message Tensor(string name, Array values, long[] shape)
    {
        const int Dims = 1,
            DataType = 2,
            Name = 8,
            RawData = 9;
        var (type, bytes) = values is float[] floats
            ? (OnnxType.Float, MemoryMarshal.AsBytes(floats.AsSpan()).ToArray())
            : (OnnxType.Int64, MemoryMarshal.AsBytes(((long[])values).AsSpan()).ToArray());
        return new Message().AddEach(Dims, shape).Add(DataType, (long)type).Add(Name, name).Add(RawData, bytes);
    }

    private static Message Attribute(string name, object value)
    {
        const int Name = 1,
            I = 3,
            F = 2,
            Ints = 8,
            Type = 20,
            FloatType = 1,
            IntType = 2,
            IntsType = 7;
        var attribute = new Message().Add(Name, name);
        return value switch
        {
            float number => attribute.AddFloat(F, number).Add(Type, FloatType),
            long number => attribute.Add(I, number).Add(Type, IntType),
            _ => attribute.AddEach(Ints, (long[])value).Add(Type, IntsType),
        };
    }

    private Message Graph(string name, OnnxPort[] inputs, OnnxPort[] outputs)
    {
        const int Name = 2,
            Input = 11,
            Output = 12;
        foreach (var port in inputs)
        {
            _names[port.Value] = port.Name;
            _graph.Add(Input, ValueInfo(port));
        }

        foreach (var port in outputs)
        {
            Define(OnnxValue.Of("Identity", [port.Value]), port.Name);
            _graph.Add(Output, ValueInfo(port));
        }

        return _graph.Add(Name, name);
    }

    /// <summary>
    /// Writes a value after its operands, as the format demands. A deep model would overflow the stack in a recursion.
    /// </summary>
    private void Define(OnnxValue output, string outputName)
    {
        const int Node = 1,
            Initializer = 5,
            Input = 1,
            Output = 2,
            OpType = 4,
            Attributes = 5;
        var pending = new Stack<OnnxValue>([output]);
        while (pending.TryPeek(out var value))
        {
            if (value.Operands.FirstOrDefault(operand => !_names.ContainsKey(operand)) is { } undefined)
            {
                pending.Push(undefined);
                continue;
            }

            string name = _names[value] = pending.Pop() == output ? outputName : $"{value.Operator ?? "constant"}_{_names.Count}";
            if (value.Content is var (values, shape))
            {
                _graph.Add(Initializer, Tensor(name, values, shape));
                continue;
            }

            var node = new Message();
            foreach (var operand in value.Operands)
                node.Add(Input, _names[operand]);
            foreach (var attribute in value.Attributes)
                node.Add(Attributes, Attribute(attribute.Name, attribute.Value));
            _graph.Add(Node, node.Add(Output, name).Add(OpType, value.Operator!));
        }
    }

    private sealed class Message
    {
        private readonly List<Action<CodedOutputStream>> _fields = [];

        public Message Add(int field, long value) => Add(field, WireFormat.WireType.Varint, output => output.WriteInt64(value));

        public Message AddEach(int field, long[] values) => values.Aggregate(this, (message, value) => message.Add(field, value));

        public Message AddFloat(int field, float value) =>
            Add(field, WireFormat.WireType.Fixed32, output => output.WriteFloat(value));

        public Message Add(int field, string text) => Add(field, System.Text.Encoding.UTF8.GetBytes(text));

        public Message Add(int field, byte[] bytes) =>
            Add(field, WireFormat.WireType.LengthDelimited, output => output.WriteBytes(UnsafeByteOperations.UnsafeWrap(bytes)));

        public Message Add(int field, Message part)
        {
            using var bytes = new MemoryStream();
            part.WriteTo(bytes);
            return Add(field, bytes.ToArray());
        }

        public void WriteTo(Stream stream)
        {
            using var output = new CodedOutputStream(stream, bufferSize: 256, leaveOpen: true);
            _fields.ForEach(write => write(output));
        }

        private Message Add(int field, WireFormat.WireType type, Action<CodedOutputStream> write)
        {
            _fields.Add(output => output.WriteTag(field, type));
            _fields.Add(write);
            return this;
        }
    }
}
