using System.CommandLine;
using System.Diagnostics;
using EegFoundation.Cli.Arguments;
using EegFoundation.Cli.Output;
using EegFoundation.Signals.Datasets;

namespace EegFoundation.Cli.Commands;

internal sealed class DownloadCommand : ToolCommand
{
    private const int HighestSubject = 9999;

    private readonly Argument<string> _dataset = new Argument<string>("DATASET")
    {
        Description = "The data set.",
    }.AcceptOnlyFromAmong([.. KnownDataset.All.Where(dataset => dataset.CanDownload).Select(dataset => dataset.Name)]);
    private readonly Option<string> _out = new("--out")
    {
        Description = "The folder for its files.",
        HelpName = "DIR",
        Required = true,
    };
    private readonly Option<int[]> _subjects = Flags.Parsed(
        "--subjects",
        "Only these subjects. Default: all.",
        "1,5-9",
        "numbers and ranges like 1,5-9",
        ParseSubjects
    );
    private readonly Option<Uri> _mirror = Flags.Parsed(
        "--mirror",
        "A copy of the data set's folder, in place of PhysioNet.",
        "URL",
        "an http or https address",
        text => Uri.TryCreate(text, UriKind.Absolute, out var address) && address.Scheme is "http" or "https" ? address : null
    );

    public DownloadCommand()
        : base("download", "Fetch a public data set, resuming and verifying.") => Declare(_dataset, _out, _subjects, _mirror);

    public override int Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var dataset = KnownDataset.Named(parsed.GetRequiredValue(_dataset));
        string folder = parsed.GetRequiredValue(_out);
        var options = new DownloadOptions
        {
            Subjects = parsed.Has(_subjects) ? parsed.GetValue(_subjects) : null,
            Mirror = parsed.GetValue(_mirror),
        };
        terminal.Result($"Please cite: {dataset.Citation}");

        var files = DatasetDownloader
            .DownloadAsync(dataset, folder, options, new DownloadDisplay(terminal), cancellation)
            .GetAwaiter()
            .GetResult();
        terminal.Result($"{folder} holds {files.Count} verified files of {dataset.Name}.");
        return 0;
    }

    private static int[]? ParseSubjects(string text)
    {
        int[][] ranges =
        [
            .. Flags.List(text).Select(item => item.Split('-', 2).Select(end => int.TryParse(end, out int n) ? n : -1).ToArray()),
        ];
        return ranges.Length > 0 && ranges.All(range => range[0] >= 0 && range[0] <= range[^1] && range[^1] <= HighestSubject)
            ? [.. ranges.SelectMany(range => Enumerable.Range(range[0], range[^1] - range[0] + 1))]
            : null;
    }

    private sealed class DownloadDisplay(Terminal terminal) : IProgress<DownloadProgress>
    {
        private readonly Stopwatch _sinceShown = Stopwatch.StartNew();

        public void Report(DownloadProgress value)
        {
            if (value.FilesDone < value.FileCount && _sinceShown.Elapsed < terminal.StatusInterval)
                return;
            terminal.Status($"{value.FilesDone}/{value.FileCount} files, {value.Bytes / 1e6:0.0} MB received");
            _sinceShown.Restart();
        }
    }
}
