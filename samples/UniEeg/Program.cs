using EegFoundation;
using EegFoundation.Encoders.UniEeg;
using EegFoundation.Pretraining.UniEeg;
using EegFoundation.Reports;
using EegFoundation.Samples;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

return await Notebook.RunAsync("unieeg", "UniEEG: a masked autoencoder on single electrodes", args, async notebook =>
{
    notebook.Cell("Pretraining", "Each electrode's wavelet image is an example of its own, so one batch mixes all layouts.");
    var corpus = notebook.Data.Prepare(Recipe.UniEeg);
    var task = notebook.Data.TaskOf(corpus);
    var examples = task.Examples(corpus);
    var split = SampleData.Split(examples);
    var options = ModelCatalog.PretrainingOptionsOf("unieeg") with
    {
        Steps = notebook.Steps(400),
        WindowSeconds = task.WindowSeconds,
        OutputFolder = notebook.PathOf("pretrained"),
        Overwrite = true,
    };
    using var pretrained = await Pretrainer.RunAsync(
        UniEegOptions.Small,
        SampleData.WithoutTest(corpus, split),
        options,
        notebook
    );
    notebook.Show(Figures.LossCurves(options.OutputFolder));

    notebook.Cell("What it rebuilds", "Three quarters of a held-out image are hidden.");
    var window = split.Test![0].Window;
    var images = new UniEegPretraining().Reconstruct(pretrained.Encoder, window);
    notebook.Show(Figures.Reconstruction(images[images.Count / 2]));

    notebook.Cell(
        "Fusing the channels",
        "The encoder knows no places. A head that weighs each electrode does, and is then tied to one montage."
    );
    bool OnThatCap(Example example) => example.Window.Recording.Montage.Equals(window.Recording.Montage);
    var tuning = FineTuningOptions.LinearProbe with
    {
        Steps = notebook.Steps(200),
        Readout = EegFoundation.Encoders.Readout.ChannelConvolution,
    };
    using var tuned = await FineTuner.RunAsync(pretrained, new(split.Training.Subset(OnThatCap)), tuning, notebook);
    var scores = tuned.Evaluate(split.Test.Subset(OnThatCap));
    notebook.Print(scores);
    notebook.Show(Figures.Confusion(scores.Confusion, task.Classes));
});
