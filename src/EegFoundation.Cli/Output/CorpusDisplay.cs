using EegFoundation.Signals.Datasets;

namespace EegFoundation.Cli.Output;

internal static class CorpusDisplay
{
    public static string Summary(Corpus corpus) =>
        $"{corpus.Census}, {TrainingDisplay.Clock(corpus.Duration)} in all";

    public static void Show(Terminal terminal, Corpus corpus, bool asJson)
    {
        var layouts = corpus
            .Recordings.GroupBy(recording => recording.Montage)
            .Select(same => new
            {
                same.Key.Id,
                Channels = same.Key.Select(channel => channel.Name),
                Recordings = same.Count(),
            })
            .ToArray();
        var events = corpus
            .Recordings.SelectMany(recording => recording.Events)
            .CountBy(e => e.Text)
            .OrderByDescending(count => count.Value)
            .ToArray();
        if (asJson)
        {
            terminal.Json(
                new
                {
                    Kind = "shards",
                    Recipe = corpus.Recipe.Name,
                    corpus.Recipe.SamplingRateHz,
                    DurationS = corpus.Duration.TotalSeconds,
                    corpus.Subjects,
                    Layouts = layouts,
                    Events = events.ToDictionary(),
                    Recordings = corpus.Recordings.Select(r => new
                    {
                        r.Source,
                        r.Subject,
                        r.Session,
                        r.Dataset,
                        Layout = r.Montage.Id,
                        r.SampleCount,
                        r.Warnings,
                        Cleaning = r.CleaningSummary,
                        StableSegments = r.StableSegments?.Count,
                    }),
                }
            );
            return;
        }

        terminal.Result(Summary(corpus));
        terminal.Result($"Recipe: {corpus.Recipe}");
        terminal.Table(
            ["layout", "recordings", "channels"],
            layouts.Select(layout => new[] { layout.Id, $"{layout.Recordings}", string.Join(' ', layout.Channels) })
        );
        if (events.Length > 0)
            terminal.Result($"Events: {string.Join(", ", events.Take(20).Select(count => $"\"{count.Key}\" x{count.Value}"))}");
        if (corpus.Recordings.Count(recording => recording.Warnings.Count > 0) is > 0 and var warned)
            terminal.Result($"{warned} recordings have warnings; --json lists them.");
    }
}
