using EegFoundation.Signals.Datasets;

namespace EegFoundation.Pretrained;

/// <summary>How <see cref="FoundationSmall.RebuildAsync"/> runs. The defaults made the shipped weights.</summary>
public sealed record RebuildOptions
{
    /// <summary>The run. Its output folder is the one that the rebuild is given.</summary>
    public PretrainingOptions Training { get; init; } =
        ModelCatalog.PretrainingOptionsOf(FoundationSmall.Name) with
        {
            Steps = 8000,
            CheckpointEvery = 500,
            Precision = Runtime.Precision.Fp32,
        };

    /// <summary>Names of <see cref="FoundationSmall.Datasets"/> to leave out.</summary>
    public IReadOnlyList<string> Without { get; init; } = [];

    /// <summary>Further recordings, prepared with the model's recipe. None of them is held out.</summary>
    public Corpus? MoreData { get; init; }
}
