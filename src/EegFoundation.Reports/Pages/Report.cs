using EegFoundation.Benchmarking;
using EegFoundation.Decoding;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;
using EegFoundation.Signals.TaskSwitches;
using static System.FormattableString;

namespace EegFoundation.Reports;

/// <summary>The pages of <c>eegfm report</c>. More can be added to each before it is saved.</summary>
public static class Report
{
    private const int MostMontages = 12;
    private const int MostRows = 500;
    private const int MostMatrices = 8;

    /// <summary>Its layouts, events and recordings, and a look at the signal.</summary>
    public static ReportPage OfCorpus(Corpus corpus)
    {
        var page = new ReportPage("Corpus");
        page.AddText(Invariant($"{corpus.Census}, {corpus.Duration.TotalMinutes:0.#} minutes in all. Recipe: {corpus.Recipe}."));
        var layouts = corpus
            .Recordings.GroupBy(recording => recording.Montage)
            .OrderByDescending(same => same.Sum(Minutes))
            .ToArray();
        page.AddHeading("Layouts");
        AddRows(
            page,
            ["layout", "recordings", "minutes", "channels"],
            [
                .. layouts.Select(same =>
                    new[]
                    {
                        same.Key.Id,
                        $"{same.Count()}",
                        Invariant($"{same.Sum(Minutes):0.#}"),
                        string.Join(' ', same.Key.Select(channel => channel.Name)),
                    }
                ),
            ]
        );
        page.AddFigure(Figures.Montages([.. layouts.Take(MostMontages).Select(same => same.Key)]));

        page.AddHeading("Signal");
        foreach (var recording in layouts.Take(3).Select(same => same.First()))
        {
            if (
                new[] { 8.0, 1 }.Select(seconds => recording.Windows(seconds)).FirstOrDefault(windows => windows.Count > 0) is
                { } windows
            )
            {
                page.AddFigure(Figures.Signal(windows[windows.Count / 2]));
            }
        }

        if (
            corpus
                .Recordings.Select(recording => (recording, Switch: FirstSwitch(recording)))
                .FirstOrDefault(each => each.Switch is not null) is

            ({ } switched, { } found)
        )
        {
            page.AddFigure(
                Figures.TaskSwitch(switched, found, Json.Read<TaskSwitchDetector>(switched.Description.Switching!.Method))
            );
        }

        page.AddHeading("Events");
        AddRows(
            page,
            ["text", "count"],
            [
                .. corpus
                    .Recordings.SelectMany(r => r.Events)
                    .CountBy(e => e.Text)
                    .OrderByDescending(e => e.Value)
                    .Select(e => new[] { e.Key, $"{e.Value}" }),
            ]
        );
        page.AddHeading("Recordings");
        AddRows(
            page,
            ["file", "subject", "channels", "minutes", "notes"],
            [
                .. corpus.Recordings.Select(r =>
                    new[]
                    {
                        Path.GetFileName(r.Source),
                        r.Subject == r.Source ? "unknown" : r.Subject,
                        $"{r.Montage.Count}",
                        Invariant($"{Minutes(r):0.#}"),
                        string.Join(' ', r.Warnings.Append(r.CleaningSummary)),
                    }
                ),
            ]
        );
        return page;
    }

    /// <summary>The model and its loss curves.</summary>
    /// <param name="folder">The output folder of a run, or any checkpoint.</param>
    /// <param name="data">If given, what the model makes of these recordings too: scores, embeddings, and its paper's figures.</param>
    /// <param name="optionsType">As in <see cref="EegModel.Load"/>.</param>
    public static ReportPage OfRun(string folder, Corpus? data = null, Type? optionsType = null) =>
        RunReport.Write(folder, data, optionsType);

    /// <summary>The score to expect, each view's share, and what the decoder uses as scalp patterns, spectra and evoked averages.</summary>
    /// <param name="decoder">Fitted or loaded.</param>
    /// <param name="data">If given, its scores on these recordings too.</param>
    public static ReportPage OfDecoder(EegDecoder decoder, Corpus? data = null) => DecoderReport.Write(decoder, data);

    /// <summary>Its scores, tests and confusion matrices, under a warning if there was leakage.</summary>
    public static ReportPage OfBenchmark(BenchmarkResult result)
    {
        var page = new ReportPage($"Benchmark: {result.Task}");
        page.AddText(BenchmarkTables.Verdict(result));
        foreach (string leak in result.Leaks)
            page.AddWarning($"Leakage was allowed, so these scores do not hold for new people. {leak}");
        if (!result.IsFinished)
            page.AddWarning("The benchmark is not finished, so rows may rest on different folds. Finish it with --resume.");
        page.AddText(BenchmarkTables.Summary(result));
        foreach (string note in BenchmarkTables.Notes(result))
            page.AddText(note);
        if (result.Rows.Count == 0)
            return page;

        page.AddHeading("Scores");
        page.AddTable(BenchmarkTables.Scores(result));
        page.AddFigure(Figures.ChannelCounts(result).Count > 0 ? Figures.ChannelCurve(result) : Figures.Comparison(result));
        if (BenchmarkTables.Comparisons(result) is [_, _, ..] tests)
        {
            page.AddHeading("Paired t-tests");
            page.AddText(
                "The pairs are folds, each averaged over its seeds. Folds share training data, which makes p-values too small."
            );
            page.AddTable(tests);
        }

        var classified = result
            .Runs.Where(run => run.Confusion.Count > 0 && run.Condition == result.Runs[^1].Condition)
            .OrderBy(run => run.Origin == Origin.Classical)
            .GroupBy(run => run.Label)
            .Take(MostMatrices)
            .ToArray();
        if (classified.Length > 0)
            page.AddHeading($"Confusion over all folds{(result.Runs[^1].Condition is { } condition ? $", {condition}" : "")}");
        foreach (var runs in classified)
        {
            int[][] sums =
            [
                .. result.Classes.Select(
                    (_, actual) => result.Classes.Select((_, guess) => runs.Sum(run => run.Confusion[actual][guess])).ToArray()
                ),
            ];
            page.AddFigure(Figures.Confusion(sums, result.Classes, runs.Key));
        }

        return page;
    }

    private static double Minutes(PreparedRecording recording) => recording.SampleCount / recording.Recipe.SamplingRateHz / 60;

    /// <summary>The first gap between two stable segments.</summary>
    private static EegEvent? FirstSwitch(PreparedRecording recording) =>
        (
            from pair in (recording.StableSegments ?? []).Zip(recording.StableSegments?.Skip(1) ?? [])
            let end = pair.First.StartSample + pair.First.SampleCount
            where pair.Second.StartSample > end
            let gap = new Window(recording, end, (int)(pair.Second.StartSample - end))
            select new EegEvent(gap.OnsetSeconds, gap.DurationSeconds, "")
        ).FirstOrDefault();

    private static void AddRows(ReportPage page, string[] header, string[][] rows)
    {
        if (rows.Length > 0)
            page.AddTable([header, .. rows.Take(MostRows)]);
        if (rows.Length is 0 or > MostRows)
            page.AddText(rows.Length == 0 ? "None." : $"And {rows.Length - MostRows} more; eegfm inspect --json lists them all.");
    }
}
