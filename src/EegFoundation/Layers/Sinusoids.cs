namespace EegFoundation.Layers;

/// <summary>The transformer's fixed code of a position.</summary>
internal static class Sinusoids
{
    /// <summary>[position] to [position, pair, 2]: the sine and cosine of position × base^(−pair / pairs).</summary>
    public static Tensor Of(Tensor positions, int pairs, double wavelengthBase = 10_000)
    {
        using var scope = NewDisposeScope();
        var angles = positions.unsqueeze(1) * Steps(pairs, positions.device, -Math.Log(wavelengthBase) / pairs).exp();
        return stack([angles.sin(), angles.cos()], dim: 2).MoveToOuterDisposeScope();
    }
}
