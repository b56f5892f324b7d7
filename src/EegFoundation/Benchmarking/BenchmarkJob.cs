using System.Diagnostics;
using EegFoundation.Evaluation;
using EegFoundation.Signals.Datasets;
using EegFoundation.Training;

namespace EegFoundation.Benchmarking;

/// <summary>Makes the runs of a plan that are not yet done, and saves after each.</summary>
internal sealed class BenchmarkJob(BenchmarkPlan plan, IProgress<BenchmarkProgress>? progress, CancellationToken cancellation)
{
    private readonly List<BenchmarkRun> _done = [];

    public BenchmarkResult Run()
    {
        using var folder = plan.Options.OutputFolder is { } path ? new BenchmarkFolder(path) : null;
        _done.AddRange(folder?.Begin(plan.Record.Settings, plan.Options) ?? []);
        var kept = _done.Select(run => run.Key).ToHashSet();
        folder?.Write(plan.Record with { Runs = _done });
        foreach (var planned in plan.Runs.Where(planned => !kept.Contains(planned.Run.Key)))
        {
            cancellation.ThrowIfCancellationRequested();
            _done.Add(Make(planned, folder?.FolderOf(planned.Run)));
            folder?.Write(plan.Record with { Runs = _done });
            folder?.EndRun();
            progress?.Report(new(_done[^1], _done.Count, plan.Runs.Count, Step: null));
        }

        var record = plan.Record with { Runs = _done, Finished = true };
        folder?.Write(record);
        return new(record);
    }

    private BenchmarkRun Make(PlannedRun planned, string? folder)
    {
        long start = Stopwatch.GetTimestamp();
        var split = planned.Fold.Divide(planned.Contender?.Examples ?? plan.Examples);
        var (scores, note) =
            planned.View is { } view ? DecoderRuns.Baseline(view, split, cancellation)
            : planned.Contender?.Decoder is { } decoder
                ? DecoderRuns.Score(decoder, split, plan.Options.AllowLeakage, cancellation)
            : (
                planned.Baseline?.Score(split.Training, split.Test!) ?? Tune(planned.Run, planned.Contender!, split, folder),
                null
            );
        return planned.Run with
        {
            Scores = scores?.Values.Where(score => double.IsFinite(score.Value)).ToDictionary() ?? [],
            Confusion = scores?.Confusion ?? [],
            Note = note,
            Seconds = Math.Round(Stopwatch.GetElapsedTime(start).TotalSeconds, 1),
        };
    }

    private Scores Tune(BenchmarkRun run, Contender contender, DataSplit split, string? folder)
    {
        using var fresh =
            run.Origin == Origin.Pretrained
                ? null
                : EegModel.Create(
                    contender.Architecture!,
                    run.Seed,
                    contender.Pretrained?.Recipe ?? split.Training[0].Window.Recording.Recipe
                );
        var start = fresh ?? contender.Pretrained!;
        if (contender.LogisticC is { } c)
        {
            fresh?.MoveTo(contender.Pretrained?.Backend ?? fresh.Backend);
            using var probe = LogisticProbe.Fit(start, split.Training, c);
            return probe.Evaluate(split.Test!);
        }

        var options = contender.Tuning ?? FineTuner.DefaultsFor(split.Training.Task);
        using var tuned = FineTuner.Run(
            start,
            split,
            options with
            {
                Seed = run.Seed,
                OutputFolder = folder,
                Resume = folder is not null,
            },
            new Relay<TrainingProgress>(step => progress?.Report(new(run, _done.Count, plan.Runs.Count, step))),
            cancellation
        );
        return tuned.Evaluate(split.Test!);
    }
}
