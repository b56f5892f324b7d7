namespace EegFoundation.Layers;

/// <summary>Initial parameters, drawn from libtorch's global generator.</summary>
internal static class Initial
{
    public const double Deviation = 0.02;

    [ThreadStatic]
    private static double? _valuesLeft;

    public static Parameter Normal(double deviation, params long[] shape) => new(Allocate(shape).normal_(0, deviation));

    public static Parameter Zeros(params long[] shape) => Constant(0, shape);

    public static Parameter Ones(params long[] shape) => Constant(1, shape);

    public static Parameter Constant(double value, params long[] shape) => new(Allocate(shape).fill_(Held(value)));

    /// <summary>Builds modules from sizes that cannot be trusted, and stops before their parameters pass so many values.</summary>
    /// <exception cref="ArgumentException">They would.</exception>
    public static T Within<T>(long values, Func<T> build)
    {
        _valuesLeft = values;
        try
        {
            return build();
        }
        finally
        {
            _valuesLeft = null;
        }
    }

    private static Tensor Allocate(long[] shape) =>
        (_valuesLeft -= shape.Aggregate(1.0, (product, size) => product * size)) < 0
            ? throw new ArgumentException("Its options describe a much larger model than the weights beside it hold")
            : empty(shape);
}
