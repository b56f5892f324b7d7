namespace EegFoundation.Runtime;

internal static class TensorExtensions
{
    /// <summary>Casts a float32 parameter for one operation. Its gradient flows back in float32.</summary>
    public static Tensor Like(this Tensor parameter, Tensor activation) =>
        parameter.dtype == activation.dtype ? parameter : parameter.to_type(activation.dtype);

    public static float[] ToFloats(this Tensor tensor)
    {
        using var scope = NewDisposeScope();
        return tensor.detach().to(ScalarType.Float32, CPU).contiguous().data<float>().ToArray();
    }

    /// <summary>The rows of a [row, column] tensor.</summary>
    public static float[][] ToRows(this Tensor matrix) => [.. matrix.ToFloats().Chunk((int)matrix.shape[1])];

    /// <summary>The mean of the values where a broadcastable mask is true; 0 where it is true nowhere.</summary>
    public static Tensor MeanWhere(this Tensor values, Tensor? mask, long[] axes, bool keepAxes = false)
    {
        if (mask is null)
            return values.mean(axes, keepAxes);
        using var scope = NewDisposeScope();
        var weights = mask.to_type(values.dtype);
        return (
            (values * weights).sum(axes, keepAxes) / weights.expand_as(values).sum(axes, keepAxes).clamp_min(Held(1))
        ).MoveToOuterDisposeScope();
    }

    /// <summary>Frees a module from the caller's dispose scope, so that it lives until it is disposed itself.</summary>
    public static T Detached<T>(this T module)
        where T : nn.Module
    {
        foreach (var tensor in module.state_dict().Values)
            tensor.DetachFromDisposeScope();
        return module;
    }
}
