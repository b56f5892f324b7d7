using EegFoundation.Encoders;
using EegFoundation.Encoders.Hear;
using EegFoundation.Objectives;
using EegFoundation.Signals;

namespace EegFoundation.Pretraining.Hear;

/// <summary>
/// HEAR's two stages (Appendix E). <c>tokenizer</c>: a second HEAR learns a codebook from which a decoder rebuilds each
/// patch's spectrum. <c>masked</c>: the encoder predicts that frozen tokenizer's codes for hidden patches.
/// </summary>
public sealed record HearPretraining : PretrainingMethod
{
    /// <summary>The size of the codebook.</summary>
    public int Codes { get; init; } = 2048;

    /// <summary>The width of a code.</summary>
    public int CodeWidth { get; init; } = 64;

    /// <summary>How much of a used code stays at each step.</summary>
    public double CodebookDecay { get; init; } = 0.99;

    /// <summary>
    /// Whether a window's vectors lose their mean before they get codes, which the paper does not do. Early in training they
    /// otherwise drift together, until one or two codes are left in use.
    /// </summary>
    public bool CentreCodes { get; init; }

    /// <summary>The transformer blocks of the tokenizer's encoder; null for as many as the model has.</summary>
    public int? TokenizerLayers { get; init; }

    /// <summary>The transformer blocks of the tokenizer's decoder.</summary>
    public int DecoderLayers { get; init; } = 3;

    /// <summary>The first stage's share of the steps.</summary>
    public double TokenizerShare { get; init; } = 0.4;

    /// <summary>The share of the patches that is hidden.</summary>
    public double MaskRatio { get; init; } = 0.5;

    /// <summary>Also predicts the other patches from the hidden ones, in a second pass over each batch.</summary>
    public bool SymmetricMasking { get; init; } = true;

    /// <summary>
    /// The weight of a term that keeps the slow waves in the tokens, and with them the responses to events. It is not in the paper.
    /// </summary>
    public double WaveformWeight { get; init; }

    /// <inheritdoc/>
    public override IReadOnlyList<TrainingStage> CreateStages(EegEncoder encoder)
    {
        Check.That(encoder is HearEncoder, "a HEAR encoder", encoder.Options.Family, nameof(encoder));
        Check.Positive(TokenizerLayers);
        Check.Positive(DecoderLayers);
        Check.That(TokenizerShare is > 0 and < 1, "between 0 and 1", TokenizerShare);
        Check.That(MaskRatio is > 0 and < 1, "between 0 and 1", MaskRatio);
        Check.NotNegative(WaveformWeight);

        var options = (HearOptions)encoder.Options with { DropPath = 0 };
        var tokenizer = new NeuralTokenizer(options with { Layers = TokenizerLayers ?? options.Layers }, this);
        return
        [
            new(new TokenizerObjective(tokenizer, options with { Layers = DecoderLayers }, this), TokenizerShare),
            new(new MaskedCodeObjective((HearEncoder)encoder, tokenizer, this), 1 - TokenizerShare),
        ];
    }
}
