using EegFoundation;
using EegFoundation.Encoders.Hear;
using EegFoundation.Pretraining.Hear;
using EegFoundation.Reports;
using EegFoundation.Samples;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Training;

return await Notebook.RunAsync("hear", "HEAR: one model for every montage", args, async notebook =>
{
    notebook.Cell("The corpus", "HEAR knows an electrode only by its coordinates, so recordings on any caps make one corpus.");
    var corpus = notebook.Data.Prepare(Recipe.Hear);
    var task = notebook.Data.TaskOf(corpus);
    var split = SampleData.Split(task.Examples(corpus));
    notebook.Show(Figures.Montages(corpus.Montages));

    notebook.Cell(
        "Pretraining",
        "A tokenizer first learns a codebook of spectra. The encoder then predicts the codes of hidden patches."
    );
    var pretraining = new PretrainingOptions
    {
        Steps = notebook.Steps(300),
        WindowSeconds = 2,
        Method = new HearPretraining { Codes = 256, DecoderLayers = 1 },
        OutputFolder = notebook.PathOf("pretrained"),
        Overwrite = true,
    };
    using var pretrained = await Pretrainer.RunAsync(
        new HearOptions { Width = 96, Layers = 3 },
        SampleData.WithoutTest(corpus, split),
        pretraining,
        notebook
    );
    notebook.Show(Figures.LossCurves(pretraining.OutputFolder));

    notebook.Cell("Fine-tuning", "Each saved checkpoint is opened on the way, to see which channels the model attends to.");
    Window[] watched =
    [
        .. split.Test!.Select(example => example.Window).GroupBy(window => window.Recording.Montage).First().Take(32),
    ];
    var attention = new List<double[]>();
    int steps = notebook.Steps(500);
    var tuning = new FineTuningOptions
    {
        Steps = steps,
        CheckpointEvery = Math.Max(2, steps / 10),
        OutputFolder = notebook.PathOf("tuned"),
        Overwrite = true,
    };
    using var tuned = await FineTuner.RunAsync(
        pretrained,
        split,
        tuning,
        new Watcher(step =>
        {
            notebook.Report(step);
            if (step.Step == 1 || step.Step % tuning.CheckpointEvery != 1)
                return;
            using var saved = EegModel.Load(tuning.OutputFolder);
            attention.Add(Figures.MeanAttention(saved, watched));
        })
    );
    attention.Add(Figures.MeanAttention(tuned, watched));
    notebook.Show(Figures.AttentionOverEpochs(watched[0].Recording.Montage, attention, "checkpoint"));
    notebook.Show(Figures.ScalpMap(watched[0].Recording.Montage, attention[^1], "Channel attention"));

    notebook.Cell("Held-out data", "Neither pretraining nor fine-tuning has seen these recordings.");
    var scores = tuned.Evaluate(split.Test!);
    notebook.Print(scores);
    notebook.Show(Figures.Confusion(scores.Confusion, task.Classes));
});

/// <summary>Reports on the training thread, unlike <see cref="Progress{T}"/>, so the checkpoint stays as it is meanwhile.</summary>
internal sealed class Watcher(Action<TrainingProgress> report) : IProgress<TrainingProgress>
{
    public void Report(TrainingProgress value) => report(value);
}
