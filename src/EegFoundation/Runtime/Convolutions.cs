namespace EegFoundation.Runtime;

/// <summary>
/// Convolutions that are safe on the CPU. Where the features of a group are no multiple of 16, libtorch 2.10 pads them with memory that
/// it does not clear, so outputs and gradients are now and then NaN. Those shapes become a matrix product. A test finds any other use.
/// </summary>
internal static class Convolutions
{
    private const int FeatureBlock = 16;

    /// <summary>Over [batch, feature, step], with a kernel [output, feature of the group, tap] and zeros at both ends.</summary>
    public static Tensor Convolve(this Tensor input, Tensor kernel, Tensor? bias, long stride = 1, long padding = 0)
    {
        using var scope = NewDisposeScope();
        return input
            .unsqueeze(2)
            .Convolve(kernel.unsqueeze(2), bias, (1, stride), (0, padding))
            .squeeze(2)
            .MoveToOuterDisposeScope();
    }

    /// <summary>
    /// A linear layer as a 1 × 1 convolution, which libtorch hands to oneDNN and not to MKL. With the features last nothing is padded.
    /// The dilation has no effect on one tap, but without it a single thread would go to MKL after all.
    /// </summary>
    public static Tensor Pointwise(Tensor input, Tensor weight, Tensor? bias)
    {
        using var scope = NewDisposeScope();
        var image = input.contiguous().view(1, 1, -1, weight.shape[1]).permute(0, 3, 1, 2);
        return nn.functional.conv2d(image, weight.unsqueeze(2).unsqueeze(3), bias, [1, 1], [0, 0], [2, 1])
            .permute(0, 2, 3, 1)
            .reshape([.. input.shape[..^1], weight.shape[0]])
            .MoveToOuterDisposeScope();
    }

    /// <summary>Over [batch, feature, row, column], with a kernel [output, feature of the group, row, column].</summary>
    public static Tensor Convolve(
        this Tensor input,
        Tensor kernel,
        Tensor? bias,
        (long Rows, long Columns) stride,
        (long Rows, long Columns) padding
    )
    {
        long groups = input.shape[1] / kernel.shape[1];
        if (
            input.device_type != DeviceType.CPU
            || (kernel.shape[1] % FeatureBlock == 0 && kernel.shape[0] / groups % FeatureBlock == 0)
        )
        {
            return nn.functional.conv2d(
                input,
                kernel,
                bias,
                [stride.Rows, stride.Columns],
                [padding.Rows, padding.Columns],
                groups: groups
            );
        }

        using var scope = NewDisposeScope();
        var padded = nn.functional.pad(input, (padding.Columns, padding.Columns, padding.Rows, padding.Rows));

        // [batch, feature, row, column, kernel row, kernel column] to [batch, group, feature × tap, row × column]
        var patches = (
            kernel.shape[2] == 1 && stride.Rows == 1 ? padded.unsqueeze(4) : padded.unfold(2, kernel.shape[2], stride.Rows)
        ).unfold(3, kernel.shape[3], stride.Columns);
        long[] shape = patches.shape;
        var columns = patches.permute(0, 1, 4, 5, 2, 3).reshape(shape[0], groups, -1, shape[2] * shape[3]);
        var output = kernel
            .reshape(groups, kernel.shape[0] / groups, -1)
            .expand(shape[0], -1, -1, -1)
            .MatrixTimes(columns)
            .reshape(shape[0], -1, shape[2], shape[3]);
        return (bias is null ? output : output.Plus(bias.view(-1, 1, 1))).MoveToOuterDisposeScope();
    }
}
