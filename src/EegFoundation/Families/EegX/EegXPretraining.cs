using EegFoundation.Encoders;
using EegFoundation.Encoders.EegX;
using EegFoundation.Objectives;
using EegFoundation.Signals;

namespace EegFoundation.Pretraining.EegX;

/// <summary>What EEG-X's decoder rebuilds (the paper's Table 4).</summary>
public enum ReconstructionTarget
{
    /// <summary>The signal without its artifacts.</summary>
    Cleaned,

    /// <summary>The model's own input.</summary>
    Raw,

    /// <summary>Nothing: there is no decoder.</summary>
    None,
}

/// <summary>
/// EEG-X's pretraining (equation 7). From a few visible runs of tokens, a predictor tells a moving-average teacher's view of the
/// hidden ones, and a decoder rebuilds the cleaned signal, which is compared through DiCT.
/// </summary>
public sealed record EegXPretraining : PretrainingMethod
{
    /// <summary>The share of the tokens that is hidden.</summary>
    public double MaskRatio { get; init; } = 0.75;

    /// <summary>The unbroken runs of tokens that stay visible.</summary>
    public int VisibleRuns { get; init; } = 2;

    /// <summary>How much of the teacher stays at each step.</summary>
    public double TeacherMomentum { get; init; } = 0.99;

    /// <summary>The predictor's cross-attention blocks.</summary>
    public int PredictorLayers { get; init; } = 2;

    /// <summary>The weight of the term that keeps each feature of the student's pooled vector varied.</summary>
    public double VarianceWeight { get; init; } = 1;

    /// <summary>The weight of the term that keeps those features uncorrelated.</summary>
    public double CovarianceWeight { get; init; } = 1;

    /// <summary>
    /// Whether the covariance term leaves out what a batch of fewer windows than features cannot avoid. Otherwise that part works
    /// against the variance term.
    /// </summary>
    public bool DiscountCovarianceFloor { get; init; }

    /// <summary>What is rebuilt. The settings below it belong to the decoder.</summary>
    public ReconstructionTarget Reconstruction { get; init; }

    /// <summary>The weight of the reconstruction term.</summary>
    public double ReconstructionWeight { get; init; } = 1;

    /// <summary>The decoder's transformer blocks.</summary>
    public int DecoderLayers { get; init; } = 2;

    /// <summary>The channels of each window, drawn at random, whose reconstruction is scored; null is all. DiCT's cost grows with them.</summary>
    public int? ScoredChannels { get; init; } = 4;

    /// <summary>DiCT's groups of kernels, an even number; 0 compares the samples themselves instead.</summary>
    public int DictGroups { get; init; } = 8;

    /// <summary>The kernels that compete in each group.</summary>
    public int DictKernels { get; init; } = 8;

    /// <inheritdoc/>
    public override IReadOnlyList<TrainingStage> CreateStages(EegEncoder encoder)
    {
        Check.That(encoder is EegXEncoder, "an EEG-X encoder", encoder.Options.Family, nameof(encoder));
        Check.That(
            !encoder.Options.ReadsCleanedSignal || Reconstruction != ReconstructionTarget.Cleaned,
            "raw or none for a model whose input is cleaned already",
            Reconstruction
        );
        Check.That(MaskRatio is > 0 and < 1, "between 0 and 1", MaskRatio);
        Check.Positive(VisibleRuns);
        Check.Share(TeacherMomentum);
        Check.Positive(PredictorLayers);
        Check.NotNegative(VarianceWeight);
        Check.NotNegative(CovarianceWeight);
        Check.Positive(ReconstructionWeight);
        Check.Positive(DecoderLayers);
        Check.Positive(ScoredChannels);
        Check.That(DictGroups >= 0 && DictGroups % 2 == 0, "0, or even", DictGroups);
        EegXPretraining usual = new(),
            used = DictGroups == 0 ? this with { DictKernels = usual.DictKernels } : this;
        if (Reconstruction == ReconstructionTarget.None)
        {
            used = this with
            {
                ReconstructionWeight = usual.ReconstructionWeight,
                DecoderLayers = usual.DecoderLayers,
                ScoredChannels = usual.ScoredChannels,
                DictGroups = usual.DictGroups,
                DictKernels = usual.DictKernels,
            };
        }

        Check.That(used == this, "left at its default", "changed", "A setting of a decoder or a DiCT that is switched off");
        return [new(new EegXObjective((EegXEncoder)encoder, this))];
    }
}
