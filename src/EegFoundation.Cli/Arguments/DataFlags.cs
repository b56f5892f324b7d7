using System.CommandLine;
using EegFoundation.Cli.Output;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Cli.Arguments;

/// <summary><c>--data</c>: shards, and raw recordings that are prepared as a model needs them.</summary>
internal sealed class DataFlags(bool required = true)
{
    private readonly SourceFlags _source = new();

    public Option<string[]> Paths { get; } =
        new("--data")
        {
            Description = "Recordings, folders of them, or folders of shards.",
            HelpName = "PATH",
            Required = required,
            AllowMultipleArgumentsPerToken = true,
        };

    /// <summary>The flags for raw recordings, which belong at the end of a command's help.</summary>
    public IEnumerable<Option> Reading => _source.Options;

    public string[] PathsOf(ParseResult parsed)
    {
        string[] paths = Flags.Paths(parsed.GetValue(Paths) ?? []);
        return paths.All(Corpus.IsShards) && Reading.FirstOrDefault(parsed.Has) is { } unused
            ? throw new UsageException(
                $"{unused.Name} is for raw recordings, and --data names none. Give it to eegfm prepare instead."
            )
            : paths;
    }

    public Corpus Load(
        ParseResult parsed,
        Recipe recipe,
        Terminal terminal,
        CancellationToken cancellation,
        ProcessGroup? ranks = null, ReadingMemory? memory = null
    ) => Load(parsed, PathsOf(parsed), recipe, terminal, cancellation, ranks, memory);

    public Corpus Load(
        ParseResult parsed,
        string[] paths,
        Recipe recipe,
        Terminal terminal,
        CancellationToken cancellation,
        ProcessGroup? ranks = null, ReadingMemory? memory = null
    )
    {
        var options = _source.Apply(parsed, new() { Ranks = ranks ?? ProcessGroup.Alone, Memory = memory }, terminal);
        var display = new PrepareDisplay(terminal);
        var corpus = Corpus.Load(paths, recipe, options, new WithoutErrors(display), cancellation);
        if (corpus.Preparation is { } result)
            display.Finish(result, folder: null);
        return corpus;
    }

    /// <summary>The files that failed are named together at the end.</summary>
    private sealed class WithoutErrors(PrepareDisplay display) : IProgress<FileOutcome>
    {
        public void Report(FileOutcome value)
        {
            if (value.Error is null)
                display.Report(value);
        }
    }
}
