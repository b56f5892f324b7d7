using System.Text.Json.Serialization;

namespace EegFoundation.Signals.Datasets;

/// <summary>A row in a table of labels. Without a file, it holds for all of the subject's.</summary>
internal sealed record FileLabel(string? File, double Target, string? Subject = null);

/// <summary>A task as checkpoints store it. Without events or files, the name is that of a data set's task.</summary>
internal sealed record TaskDefinition(string Name, IReadOnlyList<string> Classes, double WindowSeconds)
{
    /// <summary>From an event to the start of its window.</summary>
    public double OffsetSeconds { get; init; }

    /// <summary>Event text to class name.</summary>
    public IReadOnlyDictionary<string, string>? Events { get; init; }

    public IReadOnlyList<FileLabel>? Files { get; init; }

    /// <summary>The column of the table that <see cref="Files"/> came from.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? LabelColumn { get; init; }

    /// <summary>Set where the events are to be found in continuous signal.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public SegmentationOptions? Segmentation { get; init; }
}
