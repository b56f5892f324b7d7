using EegFoundation;
using EegFoundation.Reports;
using EegFoundation.Samples;
using EegFoundation.Segmentation;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

return await Notebook.RunAsync("segmentation", "Finding events without markers", args, async notebook =>
{
    notebook.Cell("The task", "Every 40 ms of a sliding window is to be labelled: with an event's class, or with none.");
    var corpus = notebook.Data.Prepare(Recipe.Eegnet, simulation => simulation with { TargetShare = 0.3, EvokedMicrovolts = 20 });
    var task = EegTask.Segmenting(
        notebook.Data.Events(corpus),
        new() { EventSeconds = 0.5, StrideSeconds = notebook.IsShort ? 0.5 : 0.06 }
    );
    var split = SampleData.Split(task.Examples(corpus));

    notebook.Cell(
        "Training",
        "The paper freezes a released EEGPT. Without such weights, a small encoder learns together with the head."
    );
    using var start = EegModel.Create(ModelCatalog.Preset("eegnet"));
    var options = FineTuningOptions.Segmentation with
    {
        FreezeEncoder = false,
        Steps = notebook.Steps(500),
        OutputFolder = notebook.PathOf("segmenter"),
        Overwrite = true,
    };
    using var segmenter = await FineTuner.RunAsync(start, split, options, notebook);
    notebook.Show(Figures.LossCurves(options.OutputFolder));

    notebook.Cell("Held-out recordings", "The random scores are those of the true labels in a random order.");
    notebook.Print(segmenter.Evaluate(split.Test!));
    var recording = split.Test![0].Window.Recording;
    var (truth, detected) = (task.EventsToFind(recording), segmenter.Segment(recording));
    notebook.Show(Figures.Events(truth, detected));
    notebook.Show(
        Figures.Averages(EventAverage.Of(recording, truth), EventAverage.Of(recording, detected.Select(found => found.ToEvent())))
    );
});
