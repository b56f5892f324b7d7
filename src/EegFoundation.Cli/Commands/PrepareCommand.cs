using System.CommandLine;
using System.Text.RegularExpressions;
using EegFoundation.Cli.Arguments;
using EegFoundation.Cli.Output;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Cli.Commands;

internal sealed class PrepareCommand : ToolCommand
{
    private readonly Argument<string[]> _paths = new("PATH")
    {
        Description = "Recordings, and folders to search for them.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string> _out = new("--out")
    {
        Description = "The folder for the shards.",
        HelpName = "DIR",
        Required = true,
    };
    private readonly Option<string> _recipe = Flags.OneOf(
        "--recipe",
        "The preprocessing. Default: hear.",
        Recipe.All.Select(r => r.Name)
    );
    private readonly Option<Resampling?> _resampling = Flags.Choice<Resampling>(
        "--resampling",
        "How the rate is changed. Default: anti-aliased."
    );
    private readonly Option<double?> _notch = Flags.Positive(
        "--notch",
        "Also remove this mains frequency and its harmonics.",
        "HZ"
    );
    private readonly Option<bool> _causal = new("--causal")
    {
        Description = "Filter without later samples, for a model that will run live.",
    };
    private readonly Option<string> _dataset = Flags.OneOf(
        "--dataset",
        "The public data set. Default: recognised from each file.",
        KnownDataset.All.Select(d => d.Name)
    );
    private readonly Option<Regex> _subject = Flags.Parsed(
        "--subject-pattern",
        "Finds the subject in a file's path. Default: sub-NAME.",
        "REGEX",
        "a regular expression",
        ParsePattern
    );
    private readonly ChannelFlags _channels = new();
    private readonly TargetFlags _targets = new();

    public PrepareCommand()
        : base("prepare", "Preprocess recordings into per-layout shards.") =>
        Declare([
            _paths,
            _out,
            _recipe,
            _notch,
            _resampling,
            _causal,
            _dataset,
            _subject,
            .. _targets.Options,
            .. _channels.Options,
        ]);

    public override bool SharesWork => true;

    public override int Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        parsed.AtMostOne(_dataset, _subject);
        var recipe = parsed.GetValue(_recipe) is { } name ? Recipe.Named(name) : Recipe.Hear;
        recipe = _targets.Apply(parsed, recipe) with
        {
            NotchHz = parsed.GetValue(_notch) ?? recipe.NotchHz,
            Resampling = parsed.GetValue(_resampling) ?? recipe.Resampling,
            Causal = parsed.GetValue(_causal),
        };
        using var icLabel = _targets.LoadIcLabel(parsed);
        var options = _targets.PrepareOptions(parsed, recipe, icLabel) with
        {
            Channels = _channels.Selection(parsed, terminal),
            Reading = _channels.Reading(parsed),
            Dataset = parsed.GetValue(_dataset) is { } dataset ? KnownDataset.Named(dataset) : null,
            SubjectPattern = parsed.GetValue(_subject),
            Ranks = Ranks,
        };
        string folder = parsed.GetRequiredValue(_out);
        var display = new FileDisplay(terminal);
        var result = Corpus.Prepare(Flags.Paths(parsed.GetRequiredValue(_paths)), recipe, folder, options, display, cancellation);
        if (display.Repeats > 0)
        {
            terminal.Note(
                $"These warnings hold for further files {display.Repeats} times; eegfm inspect --json on the shards lists them all."
            );
        }

        int Count(FileStatus status) => result.Files.Count(file => file.Status == status);
        terminal.Result(
            $"Prepared {Count(FileStatus.Prepared)} files, skipped {Count(FileStatus.AlreadyPrepared)} already prepared"
                + (Count(FileStatus.NoSignals) > 0 ? $" and {Count(FileStatus.NoSignals)} without signals" : "")
                + $", {Count(FileStatus.Failed)} failed."
        );
        if (Count(FileStatus.Failed) > 0)
            return 1;

        terminal.Result($"{folder} holds {CorpusDisplay.Summary(result.Corpus)}.");
        if (result.Corpus.Recordings.Count(recording => recording.Subject == recording.Source) is > 0 and var unknown)
        {
            terminal.Warn([
                $"The subject of {unknown} recordings is not known, so each counts as a person of its own. If someone has several, use --subject-pattern.",
            ]);
        }

        return 0;
    }

    private static Regex? ParsePattern(string pattern)
    {
        try
        {
            return new(pattern);
        }
        catch (RegexParseException)
        {
            return null;
        }
    }

    /// <summary>Tells what became of the channels once for each set of labels, and a warning twice, not for each of a thousand files.</summary>
    private sealed class FileDisplay(Terminal terminal) : IProgress<FileOutcome>
    {
        private const int FilesWithFindings = 100;

        private readonly HashSet<string> _told = [];
        private readonly Dictionary<string, int> _warned = [];
        private int _files;

        public int Repeats { get; private set; }

        public void Report(FileOutcome value)
        {
            if (value.Error is not null)
                terminal.Fail(value.Error);
            if (value.Channels is { } channels && _told.Add($"{channels.Montage.Id} {channels}"))
                terminal.Note($"{value.Path} and files like it: layout {channels.Montage.Id}, {channels}");
            if (value.Findings.Count > 0 && _files < FilesWithFindings)
                terminal.Note($"{value.Path}: {string.Join(' ', value.Findings)}");
            terminal.Warn(value.Warnings.Where(IsNews), value.Path);
            if (++_files % 100 == 0 || terminal.IsInteractive)
                terminal.Status($"{_files} files done");
        }

        private bool IsNews(string warning)
        {
            bool news = (_warned[warning] = _warned.GetValueOrDefault(warning) + 1) <= 2;
            if (!news)
                Repeats++;
            return news;
        }
    }
}
