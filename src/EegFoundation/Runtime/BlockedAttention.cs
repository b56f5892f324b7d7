using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;
using EegFoundation.Signals;

namespace EegFoundation.Runtime;

/// <summary>
/// Attention with a learned bias on the CPU, in float32, as one step of autograd. libtorch's fused kernel gives no gradient for a
/// bias, so it writes out all scores several times over. Here a block of queries goes from scores to result within the cache, and
/// its weights are computed again for the gradient, so that a batch's scores never exist.
/// </summary>
internal sealed class BlockedAttention : autograd.SingleTensorFunction<BlockedAttention>
{
    [ThreadStatic]
    private static Tensor? _lastBiasGradient;

    [ThreadStatic]
    private static ExceptionDispatchInfo? _failure;

    public override string Name => nameof(BlockedAttention);

    /// <summary>Whether its products fill their tiles, and each tensor fits a span.</summary>
    public static bool Suits(Tensor query, Tensor key, Tensor bias) =>
        query.shape[3] >= 16
        && bias.shape.SequenceEqual([1, query.shape[1], query.shape[2], key.shape[2]])
        && new[] { query, key, bias }.All(each => each.numel() < int.MaxValue / sizeof(float));

    /// <summary>As <see cref="Kernels.Attention"/>. Intermediate tensors stay in the caller's dispose scope.</summary>
    public static Tensor Of(Tensor query, Tensor key, Tensor value, Tensor bias, Tensor? padding)
    {
        long[] keys = [query.shape[0], 1, 1, key.shape[2]];
        Tensor[] inputs =
        [
            .. new[] { query, key, value, bias, padding?.expand(keys) ?? zeros(keys) }.Select(each => each.contiguous()),
        ];
        return is_grad_enabled() && inputs.Any(input => input.requires_grad) ? apply([.. inputs]) : Attend(inputs);
    }

    /// <summary>Throws the true cause, such as a want of memory, if this thread's last backward pass failed here.</summary>
    public static void ThrowIfFailed() => Interlocked.Exchange(ref _failure, null)?.Throw();

    public override Tensor forward(autograd.AutogradContext ctx, params object[] vars)
    {
        Tensor[] inputs = [.. vars.Cast<Tensor>()];
        ctx.save_for_backward([.. inputs]);
        return Attend(inputs);
    }

    public override List<Tensor> backward(autograd.AutogradContext ctx, Tensor grad_output)
    {
        try
        {
            // autograd has taken the last one by now. The caller's scope would keep that of every layer.
            _lastBiasGradient?.Dispose();
            using var scope = NewDisposeScope();
            Tensor[] inputs = [.. ctx.get_saved_variables()];
            Tensor[] gradients = is_grad_enabled()
                ? DifferentiableGradients(inputs, grad_output)
                : Gradients(inputs, grad_output.contiguous());
            scope.MoveToOuter(gradients);
            _lastBiasGradient = gradients[3];
            return [.. gradients, null!];
        }
        catch (Exception error)
        {
            // An exception that crossed libtorch would end the process. Gradients of a wrong shape make it fail in good order.
            _failure = ExceptionDispatchInfo.Capture(error);
            return [empty(0), empty(0), empty(0), empty(0), null!];
        }
    }

    private static Tensor Attend(Tensor[] inputs)
    {
        var output = empty(inputs[0].shape);
        Compute(inputs, Shares(inputs), output, gradients: null);
        return output;
    }

    private static Tensor[] Gradients(Tensor[] inputs, Tensor ofOutput)
    {
        // Each share of the queries has sums of its own for the keys and the values, so that no two threads add to one number.
        int shares = Shares(inputs);
        long[] keys = inputs[1].shape,
            turned = [shares * keys[0], keys[1], keys[3], keys[2]];
        var (ofQuery, ofKey, ofValue, ofBias) = (empty(inputs[0].shape), zeros(turned), zeros(turned), zeros(inputs[3].shape));
        Compute(inputs, shares, ofOutput, [ofQuery, ofKey, ofValue, ofBias]);
        Tensor Summed(Tensor parts) => (shares == 1 ? parts : parts.unflatten(0, shares, -1).sum(dim: 0)).transpose(2, 3);
        return [ofQuery, Summed(ofKey), Summed(ofValue), ofBias];
    }

    /// <summary>For a gradient of the gradient, by libtorch's operations.</summary>
    private static Tensor[] DifferentiableGradients(Tensor[] inputs, Tensor ofOutput)
    {
        var weights = Kernels.AttentionWeights(inputs[0], inputs[1], inputs[3], inputs[4]);
        var ofWeights = ofOutput.MatrixTimes(inputs[2].transpose(2, 3));
        var ofScores = weights * ofWeights.Minus((weights * ofWeights).sum(-1, keepdim: true));
        var scaled = ofScores.Times(1 / Math.Sqrt(inputs[0].shape[3]));
        return
        [
            scaled.MatrixTimes(inputs[1]),
            scaled.transpose(2, 3).MatrixTimes(inputs[0]),
            weights.transpose(2, 3).MatrixTimes(ofOutput),
            ofScores.sum(0, keepdim: true),
        ];
    }

    /// <summary>Into how many parts each head's queries go, so that every thread gets as many.</summary>
    private static int Shares(Tensor[] inputs)
    {
        int threads = get_num_threads(),
            even = threads / (int)MathNet.Numerics.Euclid.GreatestCommonDivisor(threads, inputs[0].shape[1]);
        return (int)Math.Clamp(inputs[0].shape[2] / (2 * MatrixProduct.TileRows), 1, even);
    }

    /// <summary>Fills the output, or with gradients reads it as the output's gradient and fills those.</summary>
    private static void Compute(Tensor[] inputs, int shares, Tensor output, Tensor[]? gradients)
    {
        int jobs = (int)inputs[0].shape[1] * shares,
            threads = Math.Min(get_num_threads(), jobs);
        Workers.Run(threads, thread =>
        {
            for (int job = thread; job < jobs; job += threads)
                ComputeShare(inputs, head: job / shares, (job % shares, shares), output, gradients);
        });
    }

    /// <summary>Takes a share of a head's queries through all examples, since the examples add to one bias.</summary>
    private static void ComputeShare(Tensor[] inputs, int head, (int Index, int Count) share, Tensor output, Tensor[]? gradients)
    {
        var (examples, queries) = ((int)inputs[0].shape[0], (int)inputs[0].shape[2]);
        var own = (share.Index * queries / share.Count, (share.Index + 1) * queries / share.Count);
        Matrices query = new(inputs[0], head),
            key = new(inputs[1], head),
            value = new(inputs[2], head);
        Matrices bias = new(inputs[3], head),
            padding = new(inputs[4], 0),
            result = new(output, head);
        Matrices Gradient(int input) => gradients is null ? default : new(gradients[input], head);
        Matrices ofQuery = Gradient(0),
            ofKey = Gradient(1),
            ofValue = Gradient(2),
            ofBias = Gradient(3);
        for (int example = 0, sums = share.Index * examples; example < examples; example++, sums++)
        {
            using var attention = new AttentionHead(query[example], key[example], value[example], bias[0], padding[example], own);
            if (gradients is null)
                attention.Attend(result[example]);
            else
                attention.Differentiate(result[example], ofQuery[example], ofKey[sums], ofValue[sums], ofBias[0]);
        }
    }

    /// <summary>One head's matrices in a contiguous [example, head, row, column].</summary>
    private readonly ref struct Matrices(Tensor values, int head)
    {
        private readonly Span<float> _all = MemoryMarshal.Cast<byte, float>(values.bytes);
        private readonly int _heads = (int)values.shape[1],
            _size = (int)(values.shape[2] * values.shape[3]);

        public Span<float> this[int example] => _all.Slice((example * _heads + head) * _size, _size);
    }
}
