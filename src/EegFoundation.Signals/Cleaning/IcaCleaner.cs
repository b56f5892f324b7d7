using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Signals.Cleaning;

/// <summary>
/// Decomposes a recording, and subtracts every component that is classified as neither brain nor other. It learns from at most
/// ten minutes, spread over the recording. What lies outside the components stays.
/// </summary>
public sealed record IcaCleaner : IArtifactRemover
{
    private const double ShortestSeconds = 5;

    /// <summary>The decomposition.</summary>
    public Infomax Infomax { get; init; } = new();

    /// <summary>Tells which components are artifacts.</summary>
    public IComponentClassifier Classifier { get; init; } = new RuleBasedClassifier();

    /// <inheritdoc/>
    public string Description => $"extended Infomax {Json.Changes(Infomax)}, classified by {Classifier.Description}";

    /// <summary>The components that <see cref="Fit"/> classifies, of the channels that are mostly sound.</summary>
    /// <exception cref="EegDataException">There are under 5 s of two sound channels.</exception>
    public IndependentComponents Decompose(PreparedRecording recording) =>
        TryDecompose(recording, new(recording))
        ?? throw new EegDataException(
            $"{recording.Source} has under {ShortestSeconds} s of two sound channels, too little for ICA. Use {nameof(WaveletDenoiser)}."
        );

    /// <inheritdoc/>
    public ArtifactRemoval Fit(PreparedRecording recording)
    {
        var sample = new FittingSample(recording);
        if (TryDecompose(recording, sample) is not { } components)
            return new($"Nothing was removed: ICA needs {ShortestSeconds} s of two sound channels.", recording.Read);

        var classes = Classifier.Classify(components);
        Check.That(classes.Count == components.Unmixing.Count, "one for each component", classes.Count, "The number of classes");
        int[] removed =
        [
            .. Enumerable.Range(0, classes.Count).Where(i => classes[i] is not (ComponentClass.Brain or ComponentClass.Other)),
        ];
        if (removed.Length == classes.Count)
            return new("Nothing was removed: every component looks like an artifact.", recording.Read);

        // A component's map times its weights has no unit, so both apply to the recipe's unit as they are.
        var weights = removed.Select(component => components.Unmixing[component]).ToArray();
        var kinds = removed
            .CountBy(component => classes[component])
            .OrderBy(kind => kind.Key)
            .Select(kind => $"{kind.Value} {Wording.SnakeCase(kind.Key).Replace('_', ' ')}");
        return new(
            $"Removed {removed.Length} of {classes.Count} components{(removed.Length > 0 ? $": {string.Join(", ", kinds)}" : "")}.",
            SourceSubtraction.Reader(
                recording,
                sample,
                [.. removed.Select(component => components.ScalpMaps[component])],
                (_, signals) => weights.Select(row => IndependentComponents.Combine(row, signals))
            )
        );
    }

    private IndependentComponents? TryDecompose(PreparedRecording recording, FittingSample sample)
    {
        Infomax.Validate();
        var recipe = recording.Recipe;
        if (sample.Channels.Length < 2 || sample.SampleCount < ShortestSeconds * recipe.SamplingRateHz)
            return null;
        float[][] all = sample.Read(recording);
        float[][] microvolts =
        [
            .. sample.Channels.Select(channel =>
                Array.ConvertAll(all[channel], value => (float)(value * recipe.MicrovoltsPerUnit))
            ),
        ];

        // Copies of one signal are all zero after an average reference.
        return microvolts.Any(channel => channel.AsSpan().ContainsAnyExcept(channel[0]))
            ? Infomax.Fit(
                microvolts,
                new Montage(sample.Channels.Select(channel => recording.Montage[channel])),
                recipe.SamplingRateHz
            )
            : null;
    }
}
