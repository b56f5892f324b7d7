using EegFoundation.Encoders;
using EegFoundation.Encoders.Eegpt;
using EegFoundation.Objectives;
using EegFoundation.Signals;

namespace EegFoundation.Pretraining.Eegpt;

/// <summary>
/// EEGPT's pretraining. From some channels of some patches, a predictor tells a moving-average teacher's summary of every patch, and a
/// reconstructor rebuilds hidden patches of single channels. The defaults suit the small preset: they hide less time and rebuild more channels, which a short run can learn from.
/// </summary>
public sealed record EegptPretraining : PretrainingMethod
{
    /// <summary>The release's sizes, masks and targets.</summary>
    public static EegptPretraining Paper { get; } =
        new()
        {
            PredictorLayers = 8,
            ReconstructorLayers = 8,
            TimeMaskRatio = 0.5,
            RebuiltShare = 0.2,
            StandardiseOverBatch = false,
            KeepTeacher = true,
        };

    /// <summary>The share of the patches in time that is hidden.</summary>
    public double TimeMaskRatio { get; init; } = 0.25;

    /// <summary>The channels that are seen of each other patch, but at most half of all.</summary>
    public int VisibleChannels { get; init; } = 12;

    /// <summary>The share of a visible patch's other channels that is rebuilt, besides all channels of the hidden patches.</summary>
    public double RebuiltShare { get; init; } = 1;

    /// <summary>The predictor's transformer blocks.</summary>
    public int PredictorLayers { get; init; } = 1;

    /// <summary>The reconstructor's transformer blocks.</summary>
    public int ReconstructorLayers { get; init; } = 2;

    /// <summary>How much of the teacher stays at the first step. It rises linearly to 1.</summary>
    public double TeacherMomentum { get; init; } = 0.996;

    /// <summary>
    /// Standardises each of the teacher's features over the windows and times of a batch, not each token over its features. In a short
    /// run, student and teacher otherwise agree by ignoring the signal.
    /// </summary>
    public bool StandardiseOverBatch { get; init; } = true;

    /// <summary>Whether the model is the teacher, as upstream, which sees whole montages. Otherwise it is the student.</summary>
    public bool KeepTeacher { get; init; }

    /// <summary>
    /// The weight of a term that keeps the slow waves in the tokens, and with them the responses to events. It is not in the paper.
    /// </summary>
    public double WaveformWeight { get; init; }

    /// <inheritdoc/>
    public override IReadOnlyList<TrainingStage> CreateStages(EegEncoder encoder)
    {
        Check.That(encoder is EegptEncoder, "an EEGPT encoder", encoder.Options.Family, nameof(encoder));
        Check.That(TimeMaskRatio is > 0 and < 1, "between 0 and 1", TimeMaskRatio);
        Check.Positive(VisibleChannels);
        Check.That(RebuiltShare is >= 0 and <= 1, "from 0 to 1", RebuiltShare);
        Check.Positive(PredictorLayers);
        Check.Positive(ReconstructorLayers);
        Check.Share(TeacherMomentum);
        Check.NotNegative(WaveformWeight);
        return [new(new EegptObjective((EegptEncoder)encoder, this))];
    }
}
