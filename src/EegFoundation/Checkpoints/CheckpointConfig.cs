using System.Text.Json;
using System.Text.Json.Serialization;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Checkpoints;

/// <summary>A layout that a model was trained on.</summary>
internal sealed record SeenMontage(string Id, IReadOnlyList<string> Channels);

/// <summary>The data that a model has seen, by which leakage into a test is noticed.</summary>
internal sealed record Provenance
{
    public IReadOnlyList<SeenMontage> Montages { get; init; } = [];

    public IReadOnlyList<string> PretrainingSubjects { get; init; } = [];

    /// <summary>The SHA-256 of each raw file, for a published model, whose subjects are named with their data set.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<string>? PretrainingRecordings { get; init; }

    /// <summary>Those of the validation data too, since they chose the model.</summary>
    public IReadOnlyList<string> FineTuningSubjects { get; init; } = [];

    /// <summary>The SHA-256 of each raw file.</summary>
    public IReadOnlyList<string> FineTuningRecordings { get; init; } = [];

    /// <summary>The parts of those that it was tuned on. One that is not listed counts whole.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyDictionary<string, IReadOnlyList<Stretch>>? FineTuningStretches { get; init; }

    /// <summary>How its files were read. Without it, as in release 0.1, a public data set's file is recognised by its name.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<SeenInput>? Inputs { get; init; }

    /// <summary>With the layouts of more recordings, and how those were read.</summary>
    public Provenance WithMontagesOf(IEnumerable<PreparedRecording> recordings)
    {
        PreparedRecording[] distinct = [.. recordings.Distinct()];
        var added = distinct
            .Select(recording => recording.Montage)
            .Distinct()
            .Select(montage => new SeenMontage(montage.Id, [.. montage.Select(c => c.Name)]));
        return this with
        {
            Montages = [.. Montages.Concat(added).DistinctBy(montage => montage.Id)],
            Inputs = new ReadingMemory(Inputs ?? []).With(distinct),
        };
    }
}

/// <summary>A checkpoint's config.json.</summary>
internal sealed record CheckpointConfig
{
    public const string FormatName = "eegfoundation-checkpoint";
    public const int CurrentVersion = 1;

    public string Format { get; init; } = FormatName;

    public int FormatVersion { get; init; } = CurrentVersion;

    /// <summary>False while the run that writes it has steps to go.</summary>
    public bool Finished { get; init; } = true;

    public required string Model { get; init; }

    public required JsonElement Options { get; init; }

    public required Recipe Recipe { get; init; }

    public required double WindowSeconds { get; init; }

    public TaskDefinition? Task { get; init; }

    /// <summary>How the head reads the encoder; left out where it reads the pooled vector.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public JsonElement? Readout { get; init; }

    public required Provenance TrainedOn { get; init; }
}
