using EegFoundation.Checkpoints;
using EegFoundation.Encoders.Hear;
using EegFoundation.Encoders.UniEeg;
using EegFoundation.Layers;
using EegFoundation.Pretraining.UniEeg;
using EegFoundation.Segmentation;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Reports;

internal static class RunReport
{
    private const int MostWindows = 600;

    public static ReportPage Write(string folder, Corpus? data, Type? optionsType)
    {
        var files = new CheckpointFolder(folder);
        var page = new ReportPage($"Run: {Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder)))}");

        // A run that has not saved yet has only its log.
        bool logged = File.Exists(files.MetricsFile);
        using var model = logged && data is null && !File.Exists(files.ConfigFile) ? null : EegModel.Load(folder, optionsType);
        if (model?.IsFinished != true)
            page.AddWarning("The run is not finished.");
        if (model is not null)
            Describe(page, model, folder);
        if (logged && RunLog.Read(folder) is [_, ..] log)
        {
            page.AddHeading("Training");
            page.AddFigure(Figures.LossCurves(log, model?.Task));
        }

        if (data is not null)
            Apply(page, model!, data);
        return page;
    }

    private static void Describe(ReportPage page, EegModel model, string folder)
    {
        var heldOut = model.ScoresIn(folder);
        if (model.Task is not null)
        {
            page.AddText(
                heldOut?.ToString()
                    ?? "No held-out score is stored with this run. Fine-tune with a test part (--split 3:1:1), or give other --data."
            );
        }

        foreach (string caveat in heldOut?.Caveats ?? [])
            page.AddWarning(caveat);
        page.AddTable(
            [
                ["model", model.Encoder.Options.Family],
                [
                    "parameters",
                    FormattableString.Invariant($"{model.Encoder.parameters().Sum(parameter => parameter.numel()):N0}"),
                ],
                ["recipe", $"{model.Recipe}"],
                [
                    "task",
                    model.Task is { } task
                        ? $"{task.Name}: {(task.IsRegression ? "regression" : string.Join(", ", task.Classes))}"
                        : "none",
                ],
                [
                    "trained on",
                    $"{Wording.Count(model.SeenSubjects.Count, "subject")}, {Wording.Count(model.SeenMontages.Count, "layout")}",
                ],
            ]
        );
    }

    private static void Apply(ReportPage page, EegModel model, Corpus data)
    {
        var examples = model.Task?.Examples(data);
        if (examples is not null)
            Score(page, model, examples);

        // Evenly spaced, so that every recording has its share.
        (Window Window, string Label)[] all = examples is { Task: { IsRegression: false, Segmentation: null } }
            ? [.. examples.Select(example => (example.Window, examples.Task.Classes[(int)example.Target]))]
            : [.. data.Windows(model.WindowSeconds).Select(window => (window, Path.GetFileName(window.Recording.Subject)))];
        var some = all.Where((_, index) => index % ((all.Length - 1) / MostWindows + 1) == 0).ToArray();
        if (some.Length < 3)
            throw new EegDataException($"The data have under three windows of {model.WindowSeconds} s. Give longer recordings.");
        page.AddHeading("What the encoder makes of the data");
        page.AddFigure(
            Figures.Embeddings(model.Embed([.. some.Select(each => each.Window)]), [.. some.Select(each => each.Label)])
        );

        Window[] windows =
        [
            .. some.Select(each => each.Window).GroupBy(window => window.Recording.Montage).MaxBy(same => same.Key.Count)!,
        ];
        var montage = windows[0].Recording.Montage;
        if (model.Encoder.Options is HearOptions { ChannelAttention: true })
            page.AddFigure(Figures.AttentionMap(montage, Figures.MeanAttention(model, [.. windows.Take(64)])));
        if (model.Encoder.modules().OfType<LocationEmbedding>().FirstOrDefault() is { } embedding)
            page.AddFigure(Figures.LocationSimilarity(embedding, montage));
        if (
            model is { Encoder: UniEegEncoder, Task: null }
            && model.Encoder.state_dict().Keys.Any(key => key.StartsWith("decoder", StringComparison.Ordinal))
        )
        {
            page.AddFigure(Figures.Reconstruction(new UniEegPretraining().Reconstruct(model.Encoder, windows[0])[0]));
        }
    }

    private static void Score(ReportPage page, EegModel model, ExampleSet examples)
    {
        ScoreSection.Add(page, model.Task!, model.Evaluate(examples));
        if (model.Task!.Segmentation is null)
            return;

        var recording = examples[0].Window.Recording;
        var (truth, detected) = (model.Task.EventsToFind(recording), model.Segment(recording));
        page.AddFigure(Figures.Events(truth, detected, Math.Max(0, truth[0].OnsetSeconds - 2)));
        page.AddFigure(
            Figures.Averages(
                EventAverage.Of(recording, truth),
                EventAverage.Of(recording, detected.Select(found => found.ToEvent()))
            )
        );
    }
}
