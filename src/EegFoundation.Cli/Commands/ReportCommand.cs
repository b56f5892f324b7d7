using System.CommandLine;
using EegFoundation.Benchmarking;
using EegFoundation.Cli.Arguments;
using EegFoundation.Cli.Output;
using EegFoundation.Reports;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;

namespace EegFoundation.Cli.Commands;

internal sealed class ReportCommand : ToolCommand
{
    private readonly Argument<string> _path = new("PATH") { Description = "A folder of shards, a run or a benchmark." };
    private readonly Option<string> _out = new("--out")
    {
        Description = "The page. Default: report.html in that folder.",
        HelpName = "FILE.html",
    };
    private readonly Option<string[]> _data = new("--data")
    {
        Description = "For a run: shards to apply the model to.",
        HelpName = "DIR",
        AllowMultipleArgumentsPerToken = true,
    };
    private readonly Option<string> _figures = new("--figures")
    {
        Description = "Also write each figure as SVG and PNG.",
        HelpName = "DIR",
    };

    public ReportCommand()
        : base("report", "Write one self-contained HTML page for a corpus, a run or a benchmark.") =>
        Declare(_path, _out, _data, _figures);

    public override int Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        string path = Flags.Paths(parsed.GetRequiredValue(_path))[0],
            output =
                parsed.GetValue(_out)
                ?? Path.Combine(Directory.Exists(path) ? path : Path.GetDirectoryName(path) ?? "", "report.html");
        if (Path.GetExtension(output).ToLowerInvariant() is not (".html" or ".htm"))
            throw new UsageException("--out must end in .html.");
        bool isRun = File.Exists(Path.Combine(path, "config.json")) || File.Exists(Path.Combine(path, "metrics.jsonl"));
        if (parsed.Has(_data) && !isRun)
            throw new UsageException("--data is for the report of a run.");

        var page =
            isRun ? Report.OfRun(path, parsed.Has(_data) ? Corpus.Open(Flags.Paths(parsed.GetValue(_data)!)) : null)
            : File.Exists(Path.Combine(path, "benchmark.json")) ? Report.OfBenchmark(BenchmarkResult.Load(path))
            : !Directory.Exists(path) || Directory.EnumerateFiles(path, "*.hdf5").Any() ? Report.OfCorpus(Corpus.Open(path))
            : throw new EegDataException(
                $"{path} holds no shards, run or benchmark. Give the output folder of prepare, pretrain, finetune or benchmark."
            );
        page.Save(output);
        if (parsed.GetValue(_figures) is { } folder)
            page.SaveFigures(folder);
        terminal.Result($"Wrote {output}");
        return 0;
    }
}
