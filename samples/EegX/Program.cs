using EegFoundation;
using EegFoundation.Encoders.EegX;
using EegFoundation.Layers;
using EegFoundation.Reports;
using EegFoundation.Samples;
using EegFoundation.Signals.Cleaning;
using EegFoundation.Signals.Preprocessing;

return await Notebook.RunAsync("eeg-x", "EEG-X: learning from a cleaned signal", args, async notebook =>
{
    notebook.Cell(
        "Cleaning",
        "Preparing stores a cleaned copy beside each recording. ICA finds the sources, and rules tell which are artifacts."
    );
    var corpus = notebook.Data.Prepare(Recipe.EegX, simulation => simulation with { BlinksPerMinute = 20 });
    var recording = corpus.Recordings.MaxBy(each => each.Montage.Count)!;
    var cleaner = new IcaCleaner();
    var components = cleaner.Decompose(recording);
    notebook.Show(Figures.Components(components, cleaner.Classifier.Classify(components)));
    notebook.Show(Figures.Signal(recording.Windows(10)[0]));

    notebook.Cell("Location embedding", "Near electrodes get similar vectors, so a new cap needs no training of its own.");
    using var embedding = new LocationEmbedding(EegXOptions.Default.Width);
    notebook.Show(Figures.LocationSimilarity(embedding, recording.Montage));

    notebook.Cell(
        "Pretraining",
        "A student predicts a teacher's tokens from a quarter of the raw ones, and rebuilds the cleaned signal under the DiCT loss."
    );
    var task = notebook.Data.TaskOf(corpus);
    var split = SampleData.Split(task.Examples(corpus));
    var options = ModelCatalog.PretrainingOptionsOf("eeg-x") with
    {
        Steps = notebook.Steps(200),
        WindowSeconds = 2,
        OutputFolder = notebook.PathOf("pretrained"),
        Overwrite = true,
    };
    using var pretrained = await Pretrainer.RunAsync(
        EegXOptions.Default,
        SampleData.WithoutTest(corpus, split),
        options,
        notebook
    );
    notebook.Show(Figures.LossCurves(options.OutputFolder));

    notebook.Cell("A frozen encoder", "As in the paper, a logistic regression reads the pooled vectors.");
    using var probe = LogisticProbe.Fit(pretrained, split.Training);
    notebook.Print(probe.Evaluate(split.Test!));
    float[][] vectors = pretrained.Embed([.. split.Test!.Select(example => example.Window)]);
    notebook.Show(Figures.Embeddings(vectors, [.. split.Test!.Select(example => task.Classes[(int)example.Target])]));
});
