namespace EegFoundation.Signals.Preprocessing;

/// <summary>Applies a symmetric kernel about its centre, which shifts no phase, or a causal one up to its end.</summary>
internal sealed class FirFilter(double[] kernel, bool causal = false)
{
    private static readonly SmallCache<Recipe, FirFilter> Known = new();

    private readonly int _reach = kernel.Length / 2;
    private readonly PolyphaseFilter _filter = new(up: 1, down: 1, kernel.Length, (_, k) => kernel[k]);

    public bool IsCausal => causal;

    public static FirFilter For(Recipe recipe) => Known.Get(recipe, () => new(FirDesign.For(recipe), recipe.Causal));

    /// <summary>The input samples that a run of outputs needs.</summary>
    public SampleRange InputFor(SampleRange output) => output.Widen(_reach).Shift(causal ? -_reach : 0);

    public void Apply(ReadOnlySpan<float> withMargins, Span<float> output) => _filter.Apply(withMargins, 0, output);
}
