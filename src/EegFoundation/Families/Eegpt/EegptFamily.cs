using EegFoundation.Encoders.Eegpt;
using EegFoundation.Pretraining;
using EegFoundation.Pretraining.Eegpt;

namespace EegFoundation.Families;

internal static class EegptFamily
{
    private static readonly PretrainingOptions Small = new()
    {
        Method = new EegptPretraining { KeepTeacher = true, TeacherMomentum = 0.98, WaveformWeight = WaveformLoss.UsualWeight },
        MaxTokens = 8192,
        WindowSeconds = 1,
        LearningRate = 3e-3,
    };
    private static readonly PretrainingOptions Paper = new()
    {
        Method = EegptPretraining.Paper,
        BatchSize = 64,
        MaxTokens = 1 << 16,
        LearningRate = 5e-4,
    };

    public static ModelFamily Definition { get; } =
        new(new("eegpt", EegptOptions.Small) { Pretraining = Small }, new("eegpt-paper", EegptOptions.Paper) { Pretraining = Paper })
        {
            Release = new EegptRelease(),
        };
}
