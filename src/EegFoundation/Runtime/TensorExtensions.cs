namespace EegFoundation.Runtime;

internal static class TensorExtensions
{
    /// <summary>Casts a float32 parameter for one operation. Its gradient flows back in float32.</summary>
    public static Tensor Like(this Tensor parameter, Tensor activation) =>
        parameter.dtype == activation.dtype ? parameter : parameter.to_type(activation.dtype);

    /// <summary>The tensor itself if it is there. To a GPU it goes through pinned memory, so that the host need not wait.</summary>
    public static Tensor SendTo(this Tensor values, Device device)
    {
        if (values.device_type != DeviceType.CPU || device.type != DeviceType.CUDA)
            return values.device_type == device.type ? values : values.to(device);
        using var pinned = values.pin_memory();
        return pinned.to(device, non_blocking: true);
    }

    /// <summary>The flat places where a mask on the host is true. Finding them on a GPU would stall it.</summary>
    public static Tensor TruePlaces(this Tensor hostMask, Device device)
    {
        using var scope = NewDisposeScope();
        return hostMask.flatten().nonzero().squeeze(1).SendTo(device).MoveToOuterDisposeScope();
    }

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
        using var scope = NewDisposeScope();

        // The gradient of a sum is a view, where that of a mean is a division of every element.
        if (mask is null)
        {
            var sum = values.sum(axes, keepAxes);
            return sum.Times((double)sum.numel() / values.numel()).MoveToOuterDisposeScope();
        }

        var weights = mask.to_type(values.dtype);
        return (
            (values * weights).sum(axes, keepAxes) / weights.expand_as(values).sum(axes, keepAxes).clamp_min(Held(1))
        ).MoveToOuterDisposeScope();
    }

    /// <summary>Vectors along the last axis, in float32 and of length 1.</summary>
    public static Tensor UnitLength(this Tensor vectors)
    {
        using var scope = NewDisposeScope();
        var full = vectors.to_type(ScalarType.Float32);
        return (full * full.Squared().sum(-1, keepdim: true).Plus(1e-12).rsqrt()).MoveToOuterDisposeScope();
    }

    /// <summary>Each example's tokens at its places, [batch, place], from [batch, token, ...].</summary>
    public static Tensor At(this Tensor tokens, Tensor places)
    {
        using var scope = NewDisposeScope();
        return tokens
            .flatten(0, 1)
            .index_select(0, Flat(places, tokens.shape[1]))
            .unflatten(0, places.shape)
            .MoveToOuterDisposeScope();
    }

    /// <summary>A copy of [batch, token, ...] with other tokens at each example's places.</summary>
    public static Tensor With(this Tensor tokens, Tensor places, Tensor replacements)
    {
        using var scope = NewDisposeScope();
        return tokens
            .flatten(0, 1)
            .index_copy(0, Flat(places, tokens.shape[1]), replacements.flatten(0, 1))
            .view(tokens.shape)
            .MoveToOuterDisposeScope();
    }

    /// <summary>Applies a function to the rows that a mask on the host keeps, so that the others enter no statistics. Those become zero.</summary>
    public static Tensor MapWhere(this Tensor rows, Tensor? keep, Func<Tensor, Tensor> map)
    {
        if (keep is null)
            return map(rows);
        using var scope = NewDisposeScope();
        var kept = keep.TruePlaces(rows.device);
        var mapped = map(rows.index_select(0, kept));
        return zeros([rows.shape[0], .. mapped.shape[1..]], mapped.dtype, mapped.device)
            .index_copy(0, kept, mapped)
            .MoveToOuterDisposeScope();
    }

    /// <summary>Dropout while a module trains; otherwise the values themselves.</summary>
    public static Tensor Dropout(this nn.Module module, Tensor values, double rate) =>
        module.training && rate > 0 ? nn.functional.dropout(values, rate) : values;

    /// <summary>Frees a module from the caller's dispose scope, so that it lives until it is disposed itself.</summary>
    public static T Detached<T>(this T module)
        where T : nn.Module
    {
        foreach (var tensor in module.state_dict().Values)
            tensor.DetachFromDisposeScope();
        return module;
    }

    private static Tensor Flat(Tensor places, long tokens) =>
        places
            .Plus(
                tensor(
                        Enumerable.Range(0, (int)places.shape[0]).Select(example => example * tokens).ToArray()
                    ).SendTo(places.device)
                    .unsqueeze(1)
            )
            .flatten();
}
