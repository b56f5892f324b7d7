using EegFoundation.Signals;

namespace EegFoundation.Layers;

/// <summary>How an attention layer differs from the plain one.</summary>
internal sealed record AttentionDesign
{
    /// <summary>Of the projection to queries, keys and values.</summary>
    public bool Bias { get; init; } = true;

    /// <summary>A layer norm over each head's queries and keys, as in LaBraM.</summary>
    public bool NormalisesQueriesAndKeys { get; init; }

    /// <summary>BIOT's form, softmax(q) · (softmax over tokens (k)ᵀ · v), whose cost grows only as the tokens do.</summary>
    public bool Linear { get; init; }
}

/// <summary>The sizes of a model's transformer blocks, and how they differ from a plain pre-norm block.</summary>
internal sealed record BlockDesign(int Width, int Heads, int HiddenWidth)
{
    /// <summary>The chance that the last block's branches are skipped for an example in training; earlier blocks have less.</summary>
    public double DropPath { get; init; }

    /// <summary>Of each branch's output.</summary>
    public double Dropout { get; init; }

    /// <summary>Of the norm before each branch; null for blocks without norms.</summary>
    public double? NormEpsilon { get; init; } = 1e-6;

    /// <summary>Of the first weights.</summary>
    public double Deviation { get; init; } = Initial.Deviation;

    public AttentionDesign Attention { get; init; } = new();

    /// <summary>The first value of the learned vectors that multiply each branch; null for none.</summary>
    public double? LayerScale { get; init; }

    public static void Validate(int width, int layers, int heads, int mlpRatio = 1)
    {
        Check.Positive(layers, "Layers");
        Check.Positive(heads, "Heads");
        Check.Positive(mlpRatio, "MlpRatio");
        Check.That(width > 0 && width % heads == 0, $"a positive multiple of the {heads} heads", width, "Width");
    }

    public ModuleList<TransformerBlock> Stack(int layers) =>
        new([
            .. Enumerable
                .Range(1, layers)
                .Select(depth => new TransformerBlock(this with { DropPath = DropPath * depth / layers }, depth)),
        ]);
}
