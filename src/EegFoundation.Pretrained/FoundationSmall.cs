using EegFoundation.Checkpoints;
using EegFoundation.Encoders.Foundation;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Training;
using TorchSharp;

namespace EegFoundation.Pretrained;

/// <summary>
/// Our pretrained encoder for any montage. It is no medical device; MODEL-CARD.md in the package has its data, scores and limits.
/// </summary>
public static class FoundationSmall
{
    /// <summary>Its name in the tool and in the <see cref="ModelCatalog"/>.</summary>
    public const string Name = "foundation-small";

    /// <summary>The public data sets that it is pretrained on, by the names of their folders.</summary>
    public static IReadOnlyList<string> Datasets { get; } = [.. PublicDataset.All.Select(dataset => dataset.Name)];

    /// <summary>A new copy of the model, on the CPU. The weights are part of this assembly.</summary>
    public static EegModel Load()
    {
        static Stream Open(string file) => typeof(FoundationSmall).Assembly.GetManifestResourceStream(file)!;
        using var config = new StreamReader(Open("config.json"));
        using var weights = Open("model.safetensors");
        var model = ModelConfig.Build(new(Name), Json.Read<CheckpointConfig>(config.ReadToEnd()), optionsType: null);
        using var scope = torch.NewDisposeScope();
        Weights.Copy(SafeTensors.Read(weights, Name).Tensors, model.NamedTensors(), Name);
        return model;
    }

    /// <summary>
    /// Prepares the public data sets without the people and runs that are held out, and pretrains the model from random weights.
    /// </summary>
    /// <param name="dataFolder">It holds a folder for each of the <see cref="Datasets"/>.</param>
    /// <param name="outputFolder">For the checkpoint, and for the shards in a folder within it.</param>
    /// <param name="options">Null makes the model as it is shipped.</param>
    /// <param name="progress">Told after each step.</param>
    /// <param name="cancellation">Stops the work, keeping what is needed to resume it.</param>
    /// <exception cref="EegDataException">A data set is absent or damaged, or the output folder is taken.</exception>
    public static async Task<EegModel> RebuildAsync(
        string dataFolder,
        string outputFolder,
        RebuildOptions? options = null,
        IProgress<TrainingProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        options ??= new();
        foreach (string name in options.Without)
            Check.That(Datasets.Contains(name), $"one of {string.Join(", ", Datasets)}", name, "A data set to leave out");
        var training = options.Training with { OutputFolder = outputFolder };
        var files = PublicDataset
            .All.Where(set => !options.Without.Contains(set.Name))
            .ToDictionary(set => set, set => set.FilesIn(dataFolder));

        var recordings = new List<PreparedRecording>();
        foreach (var (dataset, paths) in files)
        {
            string shards = Path.Combine(outputFolder, "shards", dataset.Name);
            var prepared = Corpus.Prepare(
                paths,
                Recipe.Foundation,
                shards,
                new() { Ranks = training.Ranks },
                cancellation: cancellation
            );
            recordings.AddRange(
                from recording in prepared.Corpus.Recordings.OrderBy(recording => recording.Identity, StringComparer.Ordinal)
                select recording.With(recording.Description with { Subject = dataset.Qualify(recording.Subject) })
            );
        }

        var corpus = new Corpus([.. recordings, .. options.MoreData?.Recordings ?? []]);
        var model = await Pretrainer
            .RunAsync(FoundationOptions.Small, corpus, training, progress, cancellation)
            .ConfigureAwait(false);

        // Their people now have names that no user's copy of the data has, so it is by content that such a copy is recognised.
        model.Provenance = model.Provenance with
        {
            PretrainingRecordings = [.. recordings.Select(recording => recording.Identity)],
        };
        if (training.Ranks.Rank == 0)
        {
            using var exclusive = FolderLock.Take(outputFolder);
            model.Write(outputFolder, finished: true);
        }

        return model;
    }
}
