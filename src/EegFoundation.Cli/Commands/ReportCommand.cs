using System.CommandLine;
using EegFoundation.Benchmarking;
using EegFoundation.Cli.Arguments;
using EegFoundation.Cli.Output;
using EegFoundation.Decoding;
using EegFoundation.Reports;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Cli.Commands;

internal sealed class ReportCommand : ToolCommand
{
    private readonly Argument<string> _path = new("PATH")
    {
        Description = "A folder of shards, a decoder, a run or a benchmark.",
    };
    private readonly Option<string> _out = new("--out")
    {
        Description = "The page. Default: report.html in that folder.",
        HelpName = "FILE.html",
    };
    private readonly DataFlags _data = new(required: false);
    private readonly Option<string> _figures = new("--figures")
    {
        Description = "Also write each figure as SVG and PNG.",
        HelpName = "DIR",
    };

    public ReportCommand()
        : base("report", "Write one self-contained HTML page for a corpus, a decoder, a run or a benchmark.") =>
        Declare([_path, _out, _data.Paths, _figures, .. _data.Reading]);

    public override int Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        string path = Flags.Paths(parsed.GetRequiredValue(_path))[0],
            output =
                parsed.GetValue(_out)
                ?? Path.Combine(Directory.Exists(path) ? path : Path.GetDirectoryName(path) ?? "", "report.html");
        if (Path.GetExtension(output).ToLowerInvariant() is not (".html" or ".htm"))
            throw new UsageException("--out must end in .html.");
        bool isRun = File.Exists(Path.Combine(path, "config.json")) || File.Exists(Path.Combine(path, "metrics.jsonl"));
        if (_data.PathsOf(parsed).Length > 0 && !isRun)
            throw new UsageException("--data is for the report of a decoder or a run.");

        Corpus? Data(Func<(Recipe Recipe, ReadingMemory Memory)> ofModel) =>
            parsed.Has(_data.Paths) && ofModel() is var (recipe, memory)
                ? _data.Load(parsed, recipe, terminal, cancellation, memory: memory)
                : null;
        (Recipe, ReadingMemory) OfRun()
        {
            using var model = EegModel.Load(path);
            return (model.Recipe, model.Memory);
        }

        var page =
            EegDecoder.IsDecoder(path) && EegDecoder.Load(path) is var decoder
                ? Report.OfDecoder(decoder, Data(() => (decoder.Recipe, decoder.Memory)))
            : isRun ? Report.OfRun(path, Data(OfRun))
            : File.Exists(Path.Combine(path, "benchmark.json")) ? Report.OfBenchmark(BenchmarkResult.Load(path))
            : !Directory.Exists(path) || Directory.EnumerateFiles(path, "*.hdf5").Any() ? Report.OfCorpus(Corpus.Open(path))
            : throw new EegDataException(
                $"{path} holds no shards, run or benchmark. Give the output folder of prepare, fit, pretrain, finetune or benchmark."
            );
        page.Save(output);
        if (parsed.GetValue(_figures) is { } folder)
            page.SaveFigures(folder);
        terminal.Result($"Wrote {output}");
        return 0;
    }
}
