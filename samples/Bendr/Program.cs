using EegFoundation;
using EegFoundation.Encoders.Bendr;
using EegFoundation.Reports;
using EegFoundation.Samples;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.TaskSwitches;

return await Notebook.RunAsync("bendr", "BENDR-GNN: a graph encoder and task switches", args, async notebook =>
{
    notebook.Cell(
        "Task switches",
        "A switch is a jump in the spectrum where alpha and theta move apart and the global field power dips."
    );
    var corpus = notebook.Data.Prepare(Recipe.Bendr, simulation =>
        simulation with
        {
            Seconds = Math.Max(48, simulation.Seconds),
            SwitchSeconds = 12,
        }
    );

    // Stricter than the paper's constants, which also raise false alarms on this simulation.
    var detector = new TaskSwitchDetector { ThresholdDeviations = 5, EarliestShiftOnly = false };
    var searched = corpus.Recordings.Select(recording => (Recording: recording, Found: detector.Detect(recording)));
    if (searched.FirstOrDefault(each => each.Found.Switches.Count > 0) is ({ } switching, { } found))
    {
        notebook.Print(
            $"{found.Switches.Count} of {found.Candidates.Count} candidates in {Path.GetFileName(switching.Source)} are switches."
        );
        notebook.Show(Figures.TaskSwitch(switching, found.Switches[0], detector));
    }
    else
    {
        notebook.Print("No recording has one.");
    }

    notebook.Cell(
        "Pretraining",
        "One graph network serves all layouts. The cluster loss draws together the windows between two switches."
    );
    var task = notebook.Data.TaskOf(corpus);
    var split = SampleData.Split(task.Examples(corpus));
    var options = ModelCatalog.PretrainingOptionsOf("bendr-gnn-cluster") with
    {
        Steps = notebook.Steps(300),
        OutputFolder = notebook.PathOf("pretrained"),
        Overwrite = true,
    };
    using var pretrained = await Pretrainer.RunAsync(
        BendrGnnOptions.Small,
        SampleData.WithoutTest(corpus, split),
        options,
        notebook
    );
    notebook.Show(Figures.LossCurves(options.OutputFolder));

    notebook.Cell("Fine-tuning", "The head is solved on the encoder's output, and then all of it is adjusted.");
    using var tuned = await FineTuner.RunAsync(pretrained, split, new() { Steps = notebook.Steps(400) }, notebook);
    var scores = tuned.Evaluate(split.Test!);
    notebook.Print(scores);
    notebook.Show(Figures.Confusion(scores.Confusion, task.Classes));
});
