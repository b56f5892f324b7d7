using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Decoding.Networks;

/// <summary>What a model that knows channels by name does with the others.</summary>
internal enum OtherChannels
{
    Interpolated,
    Dropped,

    /// <summary>The montage must have the named channels and no other.</summary>
    Refused,
}

/// <param name="Rows">For the input of that name. Case does not matter.</param>
/// <param name="Others">What becomes of channels that are not listed.</param>
internal sealed record NamedChannels(IReadOnlyDictionary<string, int> Rows, OtherChannels Others);

/// <summary>
/// The metadata of an exported model, and the names of its inputs and outputs: what its writer and its readers share.
/// </summary>
internal sealed record OnnxDescription
{
    public const string Key = "eegfoundation";
    public const int CurrentVersion = 1;

    /// <summary>In the folder of a decoder's view.</summary>
    public const string FileBesideCheckpoint = "model.onnx";

    public const string Samples = "samples",
        Positions = "positions",
        Mask = "mask",
        Rows = "rows";
    public const string Embedding = "embedding",
        Prediction = "prediction";

    public int FormatVersion { get; init; } = CurrentVersion;

    public required string Model { get; init; }

    public required Recipe Recipe { get; init; }

    public required double WindowSeconds { get; init; }

    public TaskDefinition? Task { get; init; }

    public NamedChannels? NamedChannels { get; init; }

    /// <summary>How the training files were read. Null for a model of the first release, which did not note it.</summary>
    public IReadOnlyList<SeenInput>? Inputs { get; init; }

    /// <summary>A channel's six values in the input of positions.</summary>
    public static IEnumerable<float> PositionsOf(MontageChannel channel) =>
        from lead in new[] { channel.Electrode, channel.Reference ?? channel.Electrode }
        from metres in new[] { lead.Position.X, lead.Position.Y, lead.Position.Z }
        select (float)metres;
}
