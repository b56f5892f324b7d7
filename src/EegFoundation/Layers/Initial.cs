namespace EegFoundation.Layers;

/// <summary>Initial parameters, drawn from libtorch's global generator.</summary>
internal static class Initial
{
    public const double Deviation = 0.02;

    public static Parameter Normal(double deviation, params long[] shape) => new(empty(shape).normal_(0, deviation));

    public static Parameter Zeros(params long[] shape) => new(zeros(shape));

    public static Parameter Ones(params long[] shape) => new(ones(shape));

    public static Parameter Constant(double value, params long[] shape) => new(empty(shape).fill_(Held(value)));
}
