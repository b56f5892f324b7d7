using EegFoundation.Decoding;
using EegFoundation.Decoding.Fitting;
using EegFoundation.Evaluation;
using EegFoundation.Signals.Datasets;
using static System.FormattableString;

namespace EegFoundation.Reports;

/// <summary>A decoder in words and tables, for its page and the tool alike. The first row of a table is its header.</summary>
internal static class DecoderReport
{
    public static ReportPage Write(EegDecoder decoder, Corpus? data)
    {
        var page = new ReportPage("Decoder");
        if (decoder.Estimate.IsAboveChance)
            page.AddText($"{decoder.Estimate}");
        else
            page.AddWarning($"{decoder.Estimate}");
        foreach (string warning in decoder.Warnings)
            page.AddWarning(warning);
        foreach (string line in Details(decoder).Prepend(Summary(decoder)))
            page.AddText(line);
        page.AddTable(Shares(decoder));

        if (data is not null)
        {
            var scores = decoder.Evaluate(decoder.Task.Examples(data));
            ScoreSection.Add(page, decoder.Task, scores);
            if (scores.Decisions.Count > 0)
                page.AddTable(Decisions(decoder.Task, scores.Decisions));
        }

        var figures = Figures.Patterns(decoder);
        if (figures.Count > 0)
            page.AddHeading("What it uses");
        if (figures.Count > 0 && !decoder.Estimate.IsAboveChance)
            page.AddWarning("The decoder is no better than chance, so these patterns say nothing about the labels.");
        foreach (var figure in figures)
            page.AddFigure(figure);
        return page;
    }

    public static string Summary(EegDecoder decoder)
    {
        var task = decoder.Task;
        string layouts =
            decoder.Record.Layouts.Count == 0
                ? "many layouts"
                : $"{string.Join(", ", decoder.Record.Layouts.Select(layout => layout.Channels.Count))} channels";
        return Invariant(
                $"It {(task.IsRegression ? "predicts a number" : $"tells {string.Join(", ", task.Classes)}")} from {task.WindowSeconds:0.###} s of signal, "
            ) + $"and was fitted on {decoder.Record.Examples} windows with {layouts}.";
    }

    public static IEnumerable<string> Details(EegDecoder decoder)
    {
        if (decoder.Estimate.Auroc is { } auroc)
            yield return Invariant($"The area under the ROC curve is {auroc:0.00}.");
        if (decoder.Estimate.DecisionScore is { } whole)
        {
            yield return Invariant(
                $"With one decision for each {(decoder.Record.Wholes == Wholes.People ? "person" : "recording")}, the score is {whole:0.00}."
            );
        }

        if (decoder.Aligns)
            yield return "These scores are aligned: they use each test person's unlabelled signal.";
    }

    public static string[][] Shares(EegDecoder decoder) =>
        [
            ["view", "share"],
            .. decoder.Shares.Select(share =>
                new[] { share.Key, share.Value > 0 ? Invariant($"{100 * share.Value:0} %") : "unused" }
            ),
        ];

    public static string[][] Decisions(EegTask task, IEnumerable<Decision> decisions) =>
        [
            ["name", "windows", "truth", "decision", .. task.IsRegression ? Array.Empty<string>() : ["probability"]],
            .. decisions.Select<Decision, string[]>(each =>
                [
                    Path.GetFileName(each.Name),
                    $"{each.Windows}",
                    each.Target is not { } target ? "n/a"
                    : task.IsRegression ? Invariant($"{target:G5}")
                    : task.Classes[(int)target],
                    each.Label ?? Invariant($"{each.Value:G5}"),
                    .. task.IsRegression ? Array.Empty<string>() : [Invariant($"{each.Probability:0.00}")],
                ]
            ),
        ];
}
