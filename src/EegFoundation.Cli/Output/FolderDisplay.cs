using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Formats;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Cli.Output;

/// <summary>Lists a BIDS data set or another folder of raw recordings, from their headers and sidecars.</summary>
internal static class FolderDisplay
{
    /// <summary>Returns whether every recording could be opened.</summary>
    public static bool Show(Terminal terminal, string folder, ReadOptions options, bool asJson)
    {
        var (paths, passedOver) = RecordingFolder.Survey(folder, options);
        PrepareDisplay.ShowPassedOver(terminal, passedOver);
        if (paths.Count == 0)
            throw new EegDataException($"{folder} holds no recordings, shards or checkpoint. Check the path.");
        var opened = paths.Select(path => TryOpen(terminal, path, options)).OfType<Recording>().ToArray();
        var rows = opened
            .Where(recording => recording.Signals.Count > 0)
            .Select(recording => new
            {
                File = Path.GetRelativePath(folder, recording.Source).Replace('\\', '/'),
                recording.Subject,
                recording.Session,
                ChannelCount = recording.Signals.Count,
                BadChannels = recording.Signals.Where(signal => signal.IsBad).Select(signal => signal.Label),
                DurationS = recording.Segments.Sum(segment => segment.DurationSeconds),
                Events = recording.Annotations.CountBy(e => e.Text).ToDictionary(),
                recording.Metadata,
            })
            .ToArray();

        string[] subjects = [.. rows.Select(row => row.Subject).OfType<string>().Distinct()];
        if (asJson)
        {
            terminal.Json(
                new
                {
                    Kind = "folder",
                    Subjects = subjects,
                    Recordings = rows,
                }
            );
        }
        else
        {
            terminal.Result($"{folder}: {rows.Length} recordings of {subjects.Length} known subjects");
            terminal.Table(
                ["file", "subject", "session", "channels", "seconds", "events", "bad channels"],
                rows.Select(row =>
                    new[]
                    {
                        row.File,
                        row.Subject ?? "",
                        row.Session ?? "",
                        $"{row.ChannelCount}",
                        $"{row.DurationS:0.#}",
                        $"{row.Events.Values.Sum()}",
                        string.Join(' ', row.BadChannels),
                    }
                )
            );
        }

        return opened.Length == paths.Count;
    }

    private static Recording? TryOpen(Terminal terminal, string path, ReadOptions options)
    {
        try
        {
            var recording = Recording.Open(path, options);
            return KnownDataset.Recognise(recording)?.Describe(recording) ?? recording;
        }
        catch (EegDataException error)
        {
            terminal.Fail(error.Message);
            return null;
        }
    }
}
