using EegFoundation.Runtime;
using EegFoundation.Signals;
using TorchSharp.Utils;

namespace EegFoundation.Tokenizers;

/// <summary>The result of <see cref="VectorQuantizer"/>.</summary>
/// <param name="Vectors">The chosen codes, [..., width]. Their gradient passes straight through to the input.</param>
/// <param name="Codes">Their indices, [...].</param>
/// <param name="Normalised">The input at unit length, whose distance to its code is the commitment loss.</param>
public sealed record Quantized(Tensor Vectors, Tensor Codes, Tensor Normalised);

/// <summary>
/// Replaces each vector by the nearest of a codebook of unit vectors (HEAR's equation 9). The codebook learns by
/// <see cref="Update"/>, not by gradient.
/// </summary>
public sealed class VectorQuantizer : nn.Module<Tensor, Quantized>
{
    // A code is dead when this many times the codebook's size in vectors have passed it by.
    private const int IdleRounds = 20;

    [ComponentName(Name = "codebook")]
    private readonly Tensor _codebook;

    [ComponentName(Name = "idle")]
    private readonly Tensor _idleVectors;
    private readonly double _decay;

    /// <summary>Creates a codebook whose codes all count as dead, so that the first update draws them from the data.</summary>
    public VectorQuantizer(int codes, int width, double decay = 0.99)
        : base(nameof(VectorQuantizer))
    {
        Check.Positive(codes);
        Check.Positive(width);
        Check.Share(decay);
        using var directions = randn(codes, width);
        (_codebook, _decay) = (nn.functional.normalize(directions, dim: -1), decay);
        _idleVectors = tensor(Enumerable.Repeat((float)IdleRounds * codes, codes).ToArray());
        RegisterComponents();
    }

    /// <summary>Quantizes along the last axis, in float32.</summary>
    public override Quantized forward(Tensor input)
    {
        using var scope = NewDisposeScope();
        var normalised = nn.functional.normalize(input.to_type(ScalarType.Float32), dim: -1);
        var codes = normalised.detach().MatrixTimes(_codebook.t()).argmax(-1);
        var chosen = _codebook.index_select(0, codes.flatten()).view(normalised.shape);
        var result = new Quantized(normalised.Plus(chosen.Minus(normalised).detach()), codes, normalised);
        scope.MoveToOuter(result.Vectors, codes, normalised);
        return result;
    }

    /// <summary>Moves each used code towards the mean of its vectors, and replaces dead codes by some of the vectors.</summary>
    /// <param name="normalised">[vector, width], of unit length.</param>
    /// <param name="codes">[vector]: the code that each was given.</param>
    public void Update(Tensor normalised, Tensor codes)
    {
        using var scope = NewDisposeScope();
        using var noGradient = no_grad();
        long size = _codebook.shape[0],
            count = codes.shape[0];
        if (count == 0)
            return;

        // An unused code's sum is zero, which leaves its direction as it is.
        var means = nn.functional.normalize(zeros_like(_codebook).index_add_(0, codes, normalised, Held(1)), dim: -1);
        var moved = nn.functional.normalize(_codebook.Times(_decay).Plus(means.Times(1 - _decay)), dim: -1);

        var dead = _idleVectors.ge(Held(IdleRounds * size));
        var fresh = normalised.index_select(0, randint(count, [size], ScalarType.Int64, codes.device));
        _codebook.copy_(where(dead.unsqueeze(1), fresh, moved));
        _idleVectors.add_(Held(count), Held(1)).index_fill_(0, codes, Held(0)).masked_fill_(dead, Held(0));
    }
}
