using System.Buffers;
using EegFoundation.Runtime;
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
        return Draw(seeds, tokens, (row, random) =>
        {
            row[..(int)Math.Ceiling(tokens * ratio - 1e-9)].Fill(true);
            random.Shuffle(row);
        });
    }

    /// <summary>
    /// Semantic-subsequence-preserving masks (EEG2Rep, EEG-X): a few unbroken runs of equal length stay visible, at random places.
    /// They do not overlap, so every example shows the same number of tokens.
    /// </summary>
    /// <param name="seeds">One for each example.</param>
    /// <param name="tokens">The tokens of an example, at least 2.</param>
    /// <param name="ratio">The share to hide. At least one token is hidden and one is visible.</param>
    /// <param name="runs">The visible runs.</param>
    /// <returns>Boolean [example, token] on the CPU, true where hidden.</returns>
    public static Tensor PreservingRuns(IReadOnlyList<int> seeds, int tokens, double ratio, int runs = 2)
    {
        Check.That(tokens >= 2, "at least 2", tokens, "The number of tokens in a window");
        Check.Share(ratio);
        Check.Positive(runs);
        int visible = Math.Clamp((int)(tokens * (1 - ratio) + 1e-9), 1, tokens - 1),
            count = Math.Min(runs, visible),
            length = visible / count;
        return Draw(seeds, tokens, (row, random) =>
        {
            row.Fill(true);
            foreach (
                var (run, hiddenBefore) in Enumerable
                    .Range(0, count)
                    .Select(_ => random.Next(tokens - count * length + 1))
                    .Order()
                    .Index()
            )
            {
                row.Slice(hiddenBefore + run * length, length).Clear();
            }
        });
    }

    /// <summary>wav2vec's masks (BENDR): each token starts a hidden span by chance. Spans may overlap, and there is at least one.</summary>
    /// <param name="seeds">One for each example.</param>
    /// <param name="tokens">The tokens of an example.</param>
    /// <param name="rate">The chance that a token starts a span.</param>
    /// <param name="span">The tokens of a span, which the end of the example may cut short.</param>
    /// <returns>Boolean [example, token] on the CPU, true where hidden.</returns>
    public static Tensor Spans(IReadOnlyList<int> seeds, int tokens, double rate, int span)
    {
        Check.Positive(tokens);
        Check.Share(rate);
        Check.Positive(span);
        return Draw(seeds, tokens, (row, random) =>
        {
            int[] starts = [.. Enumerable.Range(0, tokens).Where(_ => random.NextDouble() < rate)];
            foreach (int start in starts.Length > 0 ? starts : [random.Next(tokens)])
                row.Slice(start, Math.Min(span, tokens - start)).Fill(true);
        });
    }

    /// <summary>The places where a mask is true, int64 [example, place]. Every example must have as many.</summary>
    internal static Tensor Places(Tensor mask, Device device)
    {
        using var scope = NewDisposeScope();
        return mask.nonzero().select(1, 1).reshape(mask.shape[0], -1).SendTo(device).MoveToOuterDisposeScope();
    }

    private static Tensor Draw(IReadOnlyList<int> seeds, int tokens, SpanAction<bool, Random> hide)
    {
        bool[] hidden = new bool[seeds.Count * tokens];
        foreach (var (example, seed) in seeds.Index())
            hide(hidden.AsSpan(example * tokens, tokens), new Random(seed));
        return tensor(hidden, [seeds.Count, tokens]);
    }
}
