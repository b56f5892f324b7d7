using EegFoundation;
using EegFoundation.Benchmarking;
using EegFoundation.Reports;
using EegFoundation.Samples;
using EegFoundation.Signals.Preprocessing;

return await Notebook.RunAsync("own-encoder", "An encoder of your own", args, async notebook =>
{
    notebook.Cell("Training it", "BandEncoder.cs joins two of the library's modules. The trainer needs to know nothing more.");
    var corpus = notebook.Data.Prepare(Recipe.Hear);
    var examples = notebook.Data.TaskOf(corpus).Examples(corpus);
    var split = SampleData.Split(examples);
    var tuning = new FineTuningOptions
    {
        Steps = notebook.Steps(400),
        LearningRate = 1e-2,
        BackgroundMixing = 0,
    };
    using var start = EegModel.Create(new BandOptions());
    using var tuned = await FineTuner.RunAsync(
        start,
        split,
        tuning with
        {
            OutputFolder = notebook.PathOf("tuned"),
            Overwrite = true,
        },
        notebook
    );
    notebook.Show(Figures.LossCurves(notebook.PathOf("tuned")));

    notebook.Cell("Opening its checkpoint", "Loading needs the type of its options.");
    using var loaded = EegModel.Load(notebook.PathOf("tuned"), typeof(BandOptions));
    notebook.Print(loaded.Evaluate(split.Test!));

    notebook.Cell("Is it any good?", "A benchmark sets it beside the classical baselines, on the same folds.");
    bool oneSubject = examples.Subjects.Count == 1;
    var protocol = oneSubject
        ? Protocol.TaskFolds
        : Protocol.SubjectFolds(Math.Min(notebook.IsShort ? 2 : 5, examples.Subjects.Count));
    var result = await Benchmark.RunAsync(
        [new("band", new BandOptions(), examples) { Tuning = tuning }],
        new() { Protocol = protocol, AllowLeakage = oneSubject }
    );
    notebook.Print(
        string.Join(
            '\n',
            result.Rows.Select(row => $"{row.Label,-24}{row.Mean:0.000} ± {row.Deviation:0.000}").Concat(result.Leaks)
        )
    );
    notebook.Show(Figures.Comparison(result));
});
