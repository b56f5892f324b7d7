using System.Text.RegularExpressions;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Formats;

namespace EegFoundation.Cli.Output;

/// <summary>
/// Keeps the account of a thousand files short: one line for each kind of warning, with the full list in a report.
/// </summary>
internal sealed partial class PrepareDisplay(Terminal terminal) : IProgress<FileOutcome>
{
    public const string ReportName = "prepare-report.tsv";

    private const int FilesWithFindings = 100;
    private const int MostOfAKind = 10;

    private readonly HashSet<string> _layouts = [];
    private readonly Dictionary<string, int> _errors = [];
    private int _files;

    /// <summary>One line for each reason, which names the first files.</summary>
    public static void ShowPassedOver(Terminal terminal, IEnumerable<PassedOverFile> files) =>
        terminal.Warn(
            from file in files
            group file.Path by file.Reason into same
            let more = same.Count() - MostOfAKind
            select $"Passed over {same.Count()} files [{same.Key}]: {string.Join(", ", same.Take(MostOfAKind))}"
                + $"{(more > 0 ? $" and {more} more" : "")}."
        );

    public void Report(FileOutcome value)
    {
        if (value.Error is { } error && Count(KindOf(error)) <= MostOfAKind)
            terminal.Fail(error);
        if (value.Channels is { } channels && _layouts.Add($"{channels.Montage.Id} {channels}") && _layouts.Count <= MostOfAKind)
            terminal.Note($"{value.Path} and files like it: layout {channels.Montage.Id}, {channels}");
        if (value.Findings.Count > 0 && _files < FilesWithFindings)
            terminal.Note($"{value.Path}: {string.Join(' ', value.Findings)}");
        if (++_files % 100 == 0 || terminal.IsInteractive)
            terminal.Status($"{_files} files done");
    }

    /// <summary>
    /// Shows the warnings, and writes the report into the folder if the terminal did not get all that it holds.
    /// </summary>
    public void Finish(PrepareResult result, string? folder)
    {
        var kinds = (
            from file in result.Files
            from warning in file.Warnings
            group (file.Path, Text: warning) by KindOf(warning)
        ).ToArray();
        foreach (var same in kinds)
        {
            int files = same.DistinctBy(warning => warning.Path).Count();
            terminal.Warn([same.First().Text + (files > 1 ? $" ({files} files have such a warning.)" : "")], same.First().Path);
        }

        PassedOverFile[] passedOver =
        [
            .. result.PassedOver,
            .. result
                .Files.Where(file => file.Status == FileStatus.NoSignals)
                .Select(file => new PassedOverFile(file.Path, "annotations without channels")),
        ];
        ShowPassedOver(terminal, passedOver);
        bool isShortened =
            kinds.Any(same => same.Count() > 1)
            || _layouts.Count > MostOfAKind
            || _errors
                .Values.Concat(passedOver.CountBy(file => file.Reason).Select(same => same.Value))
                .Any(count => count > MostOfAKind);
        if (!isShortened || folder is null)
            return;

        IEnumerable<(string Path, string Kind, string? Text)> rows =
        [
            .. result.Files.Select(file => (file.Path, "error", file.Error)),
            .. passedOver.Select(file => (file.Path, "passed over", file.Reason)),
            .. kinds.SelectMany(same => same).Select(warning => (warning.Path, "warning", warning.Text)),
            .. result.Files.Select(file => (file.Path, "channels", file.Channels?.ToString())),
        ];
        string path = Path.Combine(folder, ReportName);
        File.WriteAllLines(
            path,
            rows.Where(row => row.Text is not null)
                .Select(row => $"{Cell(row.Path)}\t{row.Kind}\t{Cell(row.Text!)}")
                .Prepend("file\tkind\ttext")
        );
        terminal.Note($"{path} has the full list of this run's warnings, errors and channels.");
    }

    private int Count(string error) => _errors[error] = _errors.GetValueOrDefault(error) + 1;

    /// <summary>A message without what differs from file to file.</summary>
    private static string KindOf(string message) => Particulars().Replace(message, "");

    /// <summary>Users' text must stay text in a spreadsheet.</summary>
    private static string Cell(string text) =>
        (text is ['=' or '+' or '-' or '@' or '"', ..] ? " " : "") + string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c));

    [GeneratedRegex("""("[^"]*"(, | and \d+ more)?|\S*([\d/\\]|\.\w)\S*)""")]
    private static partial Regex Particulars();
}
