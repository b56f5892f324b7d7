using System.Numerics;
using System.Runtime.InteropServices;

namespace EegFoundation.Signals.Preprocessing;

/// <summary>Applies a symmetric kernel about its centre, which shifts no phase, or a causal one up to its end.</summary>
internal sealed class FirFilter(double[] kernel, bool causal = false)
{
    private readonly float[] _taps = [.. kernel.Select(tap => (float)tap)];

    public bool IsCausal => causal;

    public static FirFilter For(Recipe recipe) => new(FirDesign.For(recipe), recipe.Causal);

    /// <summary>The input samples that a run of outputs needs.</summary>
    public SampleRange InputFor(SampleRange output) => output.Widen(_taps.Length / 2).Shift(causal ? -(_taps.Length / 2) : 0);

    /// <summary>Every output sums its taps in the same order, so the result does not depend on how a signal is cut into blocks.</summary>
    public void Apply(ReadOnlySpan<float> withMargins, Span<float> output)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(withMargins.Length, output.Length + _taps.Length - 1);
        ref float input = ref MemoryMarshal.GetReference(withMargins);
        float[] taps = _taps;
        int width = Vector<float>.Count,
            done = 0;

        // Four independent sums hide the latency of the multiply-add.
        for (; done + 4 * width <= output.Length; done += 4 * width)
        {
            Vector<float> a = default,
                b = default,
                c = default,
                d = default;
            for (int k = 0; k < taps.Length; k++)
            {
                var tap = new Vector<float>(taps[k]);
                nuint at = (nuint)(done + k),
                    step = (nuint)width;
                a = Vector.MultiplyAddEstimate(tap, Vector.LoadUnsafe(ref input, at), a);
                b = Vector.MultiplyAddEstimate(tap, Vector.LoadUnsafe(ref input, at + step), b);
                c = Vector.MultiplyAddEstimate(tap, Vector.LoadUnsafe(ref input, at + 2 * step), c);
                d = Vector.MultiplyAddEstimate(tap, Vector.LoadUnsafe(ref input, at + 3 * step), d);
            }

            a.CopyTo(output[done..]);
            b.CopyTo(output[(done + width)..]);
            c.CopyTo(output[(done + 2 * width)..]);
            d.CopyTo(output[(done + 3 * width)..]);
        }

        for (; done < output.Length; done++)
        {
            float sum = 0;
            for (int k = 0; k < taps.Length; k++)
                sum = float.MultiplyAddEstimate(taps[k], withMargins[done + k], sum);
            output[done] = sum;
        }
    }
}
