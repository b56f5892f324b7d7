using System.Text.Json.Serialization;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Preprocessing;

/// <summary>What is subtracted from each channel.</summary>
public enum Referencing
{
    /// <summary>Nothing: the recording's own reference stays.</summary>
    AsRecorded,

    /// <summary>The mean of the selected, sound channels. Bipolar channels neither count nor change, nor does a lone channel.</summary>
    Average,
}

/// <summary>How the sampling rate is changed.</summary>
public enum Resampling
{
    /// <summary>Through a low-pass filter, so that nothing above half the new rate folds into the signal.</summary>
    AntiAliased,

    /// <summary>As in the UniEEG paper: linear interpolation upwards, and picking samples downwards, which aliases.</summary>
    Plain,
}

/// <summary>What is computed once and stored beside the signal, for pretraining. It never changes a model's input.</summary>
public enum PretrainingTargets
{
    /// <summary>Nothing.</summary>
    None,

    /// <summary>The signal without its artifacts.</summary>
    CleanedSignal,

    /// <summary>The stretches between task switches.</summary>
    StableSegments,
}

/// <summary>
/// The preprocessing that a model expects. Shards and checkpoints store it, so that inference on a raw file
/// cannot differ from training.
/// </summary>
public sealed record Recipe
{
    /// <summary>HEAR's Appendix I: average reference, 200 Hz, 1–75 Hz. Values are in units of 100 µV, as in LaBraM.</summary>
    public static Recipe Hear { get; } =
        new()
        {
            Name = "hear",
            SamplingRateHz = 200,
            Referencing = Referencing.Average,
            HighPassHz = 1,
            LowPassHz = 75,
            MicrovoltsPerUnit = 100,
        };

    /// <summary>EEG-X: average reference, 128 Hz, from 1 Hz up, in units of 20 µV. A cleaned copy is stored beside it.</summary>
    public static Recipe EegX { get; } =
        new()
        {
            Name = "eeg-x",
            SamplingRateHz = 128,
            Referencing = Referencing.Average,
            HighPassHz = 1,
            MicrovoltsPerUnit = 20,
            Targets = PretrainingTargets.CleanedSignal,
        };

    /// <summary>BENDR and BENDR-GNN: 256 Hz, 0.3–120 Hz, in units of 20 µV. Stable segments are stored beside it.</summary>
    public static Recipe Bendr { get; } =
        new()
        {
            Name = "bendr",
            SamplingRateHz = 256,
            HighPassHz = 0.3,
            LowPassHz = 120,
            MicrovoltsPerUnit = 20,
            Targets = PretrainingTargets.StableSegments,
        };

    /// <summary>UniEEG: average reference, 100 Hz, from 1 Hz up, in units of 20 µV. The model makes its own images.</summary>
    public static Recipe UniEeg { get; } =
        new()
        {
            Name = "unieeg",
            SamplingRateHz = 100,
            Referencing = Referencing.Average,
            HighPassHz = 1,
            MicrovoltsPerUnit = 20,
        };

    /// <summary>EEGPT: average reference, 256 Hz, in mV. The high-pass at 0.3 Hz is ours, against amplifiers' offsets.</summary>
    public static Recipe Eegpt { get; } =
        new()
        {
            Name = "eegpt",
            SamplingRateHz = 256,
            Referencing = Referencing.Average,
            HighPassHz = 0.3,
            MicrovoltsPerUnit = 1000,
        };

    /// <summary>LaBraM: 200 Hz, 0.1–75 Hz, a notch at 50 Hz, in units of 100 µV.</summary>
    public static Recipe Labram { get; } =
        new()
        {
            Name = "labram",
            SamplingRateHz = 200,
            HighPassHz = 0.1,
            LowPassHz = 75,
            NotchHz = 50,
            MicrovoltsPerUnit = 100,
        };

    /// <summary>CBraMod: 200 Hz, 0.3–75 Hz, a notch at 60 Hz, in units of 100 µV.</summary>
    public static Recipe Cbramod { get; } = Labram with { Name = "cbramod", HighPassHz = 0.3, NotchHz = 60 };

    /// <summary>BIOT: 200 Hz. The model derives its bipolar channels and scales each window. The high-pass at 0.3 Hz is ours.</summary>
    public static Recipe Biot { get; } =
        new()
        {
            Name = "biot",
            SamplingRateHz = 200,
            HighPassHz = 0.3,
        };

    /// <summary>EEGNet: average reference, 128 Hz, 1–40 Hz, in units of 20 µV.</summary>
    public static Recipe Eegnet { get; } = EegX with { Name = "eegnet", LowPassHz = 40, Targets = PretrainingTargets.None };

    /// <summary>Our own model, foundation-small: 128 Hz, from 0.5 Hz up, in µV, with the recording's reference.</summary>
    public static Recipe Foundation { get; } = new() { Name = "foundation", SamplingRateHz = 128, HighPassHz = 0.5 };

    /// <summary>
    /// The decoders of <c>fit</c>: 128 Hz and nothing else. They treat each window by itself, so files, epochs and live streams
    /// give the same input.
    /// </summary>
    public static Recipe Fit { get; } = new() { Name = "fit", SamplingRateHz = 128 };

    /// <summary>The built-in recipes.</summary>
    public static IReadOnlyList<Recipe> All { get; } =
    [Hear, EegX, Bendr, UniEeg, Eegpt, Labram, Cbramod, Biot, Eegnet, Foundation, Fit];

    /// <summary>A name for people. Recipes that differ only in name and targets are compatible.</summary>
    public required string Name { get; init; }

    /// <summary>The rate that every channel is resampled to.</summary>
    public required double SamplingRateHz { get; init; }

    /// <summary>The reference.</summary>
    public Referencing Referencing { get; init; }

    /// <summary>The lower edge of the pass band, or null to keep slow drifts.</summary>
    public double? HighPassHz { get; init; }

    /// <summary>The upper edge of the pass band, or null for none.</summary>
    public double? LowPassHz { get; init; }

    /// <summary>A mains frequency to remove together with its harmonics, or null.</summary>
    public double? NotchHz { get; init; }

    /// <summary>How many µV a value of 1 stands for.</summary>
    public double MicrovoltsPerUnit { get; init; } = 1;

    /// <summary>How the rate is changed.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public Resampling Resampling { get; init; }

    /// <summary>
    /// Filters with the same gains but minimum phase, which need no later samples, so that a live stream can be prepared alike. They
    /// delay and reshape slow waves, so a model must be trained on them.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Causal { get; init; }

    /// <summary>What preparing a corpus stores beside the signal.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public PretrainingTargets Targets { get; init; }

    /// <summary>The built-in recipe of a model family.</summary>
    public static Recipe Named(string name) =>
        All.FirstOrDefault(recipe => recipe.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new ArgumentException(
            $"There is no recipe \"{name}\". Use one of: {string.Join(", ", All.Select(r => r.Name))}."
        );

    /// <summary>
    /// Selects channels and scans them for faults, which reads the recording once. The result computes samples
    /// block by block as they are read, so its memory does not grow with the recording's length.
    /// </summary>
    /// <exception cref="EegDataException">No usable EEG channel is left.</exception>
    public PreparedRecording Apply(Recording recording, ChannelSelection? channels = null) =>
        new Preprocessor(recording, this, channels ?? new()).Describe();

    /// <summary>The name and the steps in words.</summary>
    public override string ToString() =>
        FormattableString.Invariant(
            $"{Name} ({SamplingRateHz} Hz{(Resampling == Resampling.Plain ? " without anti-aliasing" : "")}, {(Referencing == Referencing.Average ? "average" : "recorded")} reference, pass band {HighPassHz ?? 0}-{LowPassHz ?? SamplingRateHz / 2} Hz{(Causal ? " causal" : "")}, notch {NotchHz as object ?? "none"}, {MicrovoltsPerUnit} uV per unit)"
        );

    /// <summary>Whether both give the same samples.</summary>
    public bool IsCompatibleWith(Recipe other) => this == other with { Name = Name, Targets = Targets };

    internal void Validate()
    {
        Check.Positive(SamplingRateHz);
        Check.Positive(MicrovoltsPerUnit);
        double nyquist = SamplingRateHz / 2;
        Check.That(LowPassHz is null || (LowPassHz > 0 && LowPassHz < nyquist), $"between 0 and {nyquist} Hz", LowPassHz);
        Check.That(
            HighPassHz is null || (HighPassHz >= 0.01 && HighPassHz < (LowPassHz ?? nyquist)),
            $"between 0.01 and {LowPassHz ?? nyquist} Hz",
            HighPassHz
        );
        Check.That(
            NotchHz is null || (NotchHz > 2 && FirDesign.NotchFits(NotchHz.Value, SamplingRateHz)),
            $"above 2 Hz and clearly below {nyquist} Hz",
            NotchHz
        );
    }
}
