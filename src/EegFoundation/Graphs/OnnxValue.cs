namespace EegFoundation.Graphs;

/// <summary>
/// A tensor of an ONNX graph, with the way to compute it. Only what an output depends on is written to the file.
/// </summary>
internal sealed partial class OnnxValue
{
    private OnnxValue() { }

    /// <summary>Null for an input or a constant.</summary>
    public string? Operator { get; private init; }

    public IReadOnlyList<OnnxValue> Operands { get; private init; } = [];

    /// <summary>Each value is a long, a float or an array of longs.</summary>
    public IReadOnlyList<(string Name, object Value)> Attributes { get; private init; } = [];

    /// <summary>The floats or longs of a constant.</summary>
    public (Array Values, long[] Shape)? Content { get; private init; }

    public static OnnxValue Input() => new();

    public static OnnxValue Constant(float[] values, params long[] shape) => new() { Content = (values, shape) };

    public static OnnxValue Integers(long[] values, params long[] shape) => new() { Content = (values, shape) };

    public static OnnxValue Of(string name, OnnxValue[] operands, params (string Name, object Value)[] attributes) =>
        new()
        {
            Operator = name,
            Operands = operands,
            Attributes = attributes,
        };

    public static implicit operator OnnxValue(double number) => Constant([(float)number]);

    public static OnnxValue operator +(OnnxValue left, OnnxValue right) => Of("Add", [left, right]);

    public static OnnxValue operator -(OnnxValue left, OnnxValue right) => Of("Sub", [left, right]);

    public static OnnxValue operator *(OnnxValue left, OnnxValue right) => Of("Mul", [left, right]);

    public static OnnxValue operator /(OnnxValue left, OnnxValue right) => Of("Div", [left, right]);

    public OnnxValue MatrixTimes(OnnxValue right) => Of("MatMul", [this, right]);

    public OnnxValue Squared() => this * this;

    public OnnxValue Sqrt() => Of("Sqrt", [this]);

    public OnnxValue Log() => Of("Log", [this]);

    public OnnxValue Exp() => Of("Exp", [this]);

    public OnnxValue AtLeast(double least) => Of("Max", [this, least]);

    public OnnxValue AtMost(double most) => Of("Min", [this, most]);

    public OnnxValue Softmax() => Of("Softmax", [this], ("axis", -1L));

    /// <summary>Opset 17 has no operator for it. Runtimes recognise this form and compute it in one pass.</summary>
    public OnnxValue Gelu() => this * (Of("Erf", [this / Math.Sqrt(2)]) + 1) * 0.5;

    /// <summary>1 where the integers are equal, and 0 elsewhere.</summary>
    public OnnxValue Matches(OnnxValue other) => Of("Equal", [this, other]).ToFloat();

    public OnnxValue ToFloat() => Of("Cast", [this], ("to", (long)OnnxType.Float));

    public OnnxValue Sum(long axis, bool keep = false) => Of("ReduceSum", [this, List(axis)], ("keepdims", keep ? 1L : 0L));

    public OnnxValue Mean(long[] axes, bool keep = false) =>
        Of("ReduceMean", [this], ("axes", axes), ("keepdims", keep ? 1L : 0L));

    /// <summary>Vectors of length 1 along the last axis.</summary>
    public OnnxValue UnitLength() => this / (Squared().Sum(-1, keep: true) + 1e-12).Sqrt();

    private static OnnxValue List(params long[] values) => Integers(values, values.Length);
}
