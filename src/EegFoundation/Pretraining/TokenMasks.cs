using EegFoundation.Signals;

namespace EegFoundation.Pretraining;

/// <summary>Chooses the tokens to hide in masked pretraining.</summary>
public static class TokenMasks
{
    /// <summary>Hides the same number of tokens in each example, chosen uniformly. The result is the same on every device.</summary>
    /// <param name="seeds">One for each example; an example's mask depends on its seed alone.</param>
    /// <param name="tokens">The tokens of an example.</param>
    /// <param name="ratio">The share to hide, rounded up to whole tokens.</param>
    /// <returns>Boolean [example, token] on the CPU, true where hidden.</returns>
    public static Tensor Uniform(IReadOnlyList<int> seeds, int tokens, double ratio)
    {
        Check.Positive(tokens);
        Check.Share(ratio);
        bool[] hidden = new bool[seeds.Count * tokens];
        foreach (var (example, seed) in seeds.Index())
        {
            var row = hidden.AsSpan(example * tokens, tokens);
            row[..(int)Math.Ceiling(tokens * ratio - 1e-9)].Fill(true);
            new Random(seed).Shuffle(row);
        }

        return tensor(hidden, [seeds.Count, tokens]);
    }
}
