using EegFoundation.Runtime;
using EegFoundation.Signals;

namespace EegFoundation.Pretraining;

/// <summary>The contrastive loss of wav2vec 2.0 and BENDR: from its context, tell a hidden step's latent from those of other steps.</summary>
public static class InfoNceLoss
{
    /// <summary>For each step, other steps of its example, drawn uniformly and with replacement.</summary>
    /// <param name="seeds">One for each example.</param>
    /// <param name="steps">The steps of an example, at least 2.</param>
    /// <param name="count">The distractors of a step.</param>
    /// <returns>int64 [example, step, distractor] on the CPU.</returns>
    public static Tensor Distractors(IReadOnlyList<int> seeds, int steps, int count)
    {
        Check.That(steps >= 2, "at least 2", steps, "The number of latent steps in a window");
        Check.Positive(count);
        long[] places =
        [
            .. from seed in seeds
            let random = Seeds.Random(seed, 1)
            from step in Enumerable.Range(0, steps)
            from _ in Enumerable.Range(0, count)
            select (step + 1L + random.Next(steps - 1)) % steps,
        ];
        return tensor(places, [seeds.Count, steps, count]);
    }

    /// <summary>The mean over hidden steps of −log(exp(cos(c, z) / κ) / Σ exp(cos(c, z') / κ)), z' being z and its distractors.</summary>
    /// <param name="context">c, [example, step, width].</param>
    /// <param name="latents">z, of the same shape.</param>
    /// <param name="distractors">int64 [example, step, distractor].</param>
    /// <param name="hidden">Boolean [example, step], true for the steps that are scored.</param>
    /// <param name="temperature">κ.</param>
    public static Tensor Compute(Tensor context, Tensor latents, Tensor distractors, Tensor hidden, double temperature)
    {
        Check.Positive(temperature);
        using var scope = NewDisposeScope();
        var similarities = context.UnitLength().bmm(latents.UnitLength().transpose(1, 2)).Times(1 / temperature);
        var own = similarities.diagonal(dim1: 1, dim2: 2);
        var all = cat([own.unsqueeze(2), similarities.gather(2, distractors.SendTo(context.device))], dim: 2);
        return all.logsumexp(2).Minus(own).MeanWhere(hidden.SendTo(context.device), [0, 1]).MoveToOuterDisposeScope();
    }
}
