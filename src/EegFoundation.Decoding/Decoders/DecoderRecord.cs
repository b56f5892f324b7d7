using EegFoundation.Decoding.Fitting;
using EegFoundation.Evaluation;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Decoding.Decoders;

/// <summary>A <see cref="Layouts.Layout"/> as it is stored.</summary>
internal sealed record StoredLayout(IReadOnlyList<StoredChannel> Channels, float[] Covariance);

/// <summary>All that a decoder is, and what its config.json holds.</summary>
internal sealed record DecoderRecord
{
    public const string FormatName = "eegfoundation-decoder";
    public const int CurrentVersion = 1;

    public string Format { get; init; } = FormatName;

    public int FormatVersion { get; init; } = CurrentVersion;

    /// <summary>Of everything else.</summary>
    public string? Checksum { get; init; }

    public required Recipe Recipe { get; init; }

    public required TaskDefinition Task { get; init; }

    public required bool Aligns { get; init; }

    public required Wholes Wholes { get; init; }

    public required Targets Targets { get; init; }

    public required int Examples { get; init; }

    /// <summary>What makes the estimate less than it seems.</summary>
    public required IReadOnlyList<string> Cautions { get; init; }

    /// <summary>With what its encoders were trained on.</summary>
    public required SeenData TrainedOn { get; init; }

    public required IReadOnlyList<SeenInput> Inputs { get; init; }

    /// <summary>The best first. A later one serves where a view of the earlier is not at hand.</summary>
    public required IReadOnlyList<Ensemble> Ensembles { get; init; }

    /// <summary>From a view's name to the subfolder with its files.</summary>
    public IReadOnlyDictionary<string, string> ViewFolders { get; init; } = new Dictionary<string, string>();

    /// <summary>The commonest first.</summary>
    public required IReadOnlyList<StoredLayout> Layouts { get; init; }

    public required IReadOnlyList<Member> Members { get; init; }

    /// <summary>Null if no layout had enough examples for models of its own.</summary>
    public required Evidence? Evidence { get; init; }
}
