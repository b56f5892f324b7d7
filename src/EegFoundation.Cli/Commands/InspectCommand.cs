using System.CommandLine;
using EegFoundation.Cli.Arguments;
using EegFoundation.Cli.Output;
using EegFoundation.Decoding;
using EegFoundation.Pretrained;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Formats;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Cli.Commands;

internal sealed class InspectCommand : ToolCommand
{
    private readonly Argument<string> _path = new("PATH")
    {
        Description = "A recording, a position file, a BIDS or other folder of recordings, shards or a checkpoint.",
    };
    private readonly Option<bool> _json = Flags.Json();
    private readonly Option<bool> _verify = new("--verify")
    {
        Description = "Read all samples of shards, and check them for damage.",
    };
    private readonly ReadFlags _reading = new();

    public InspectCommand()
        : base("inspect", "Describe recordings, positions, shards, a decoder or a checkpoint.") =>
        Declare([_path, _json, _verify, .. _reading.Options]);

    public override int Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        string path = Flags.Paths(parsed.GetRequiredValue(_path))[0];
        bool asJson = parsed.GetValue(_json),
            isFolder =
                Directory.Exists(path)
                && !Path.TrimEndingDirectorySeparator(path).EndsWith(".mff", StringComparison.OrdinalIgnoreCase);
        var options = _reading.Reading(parsed);
        bool isCheckpoint = ModelFlags.IsShipped(path) || File.Exists(Path.Combine(path, "config.json")),
            isShards = isFolder ? Directory.EnumerateFiles(path, "*.hdf5").Any() : Path.GetExtension(path) == ".hdf5";
        if (parsed.GetValue(_verify) && (isCheckpoint || !isShards))
            throw new UsageException("--verify is for shards. A checkpoint is checked whenever it is opened.");
        if (EegDecoder.IsDecoder(path))
        {
            RefuseReading(options, new());
            DecoderDisplay.Show(terminal, EegDecoder.Load(path), asJson);
        }
        else if (isCheckpoint)
        {
            RefuseReading(options, new());
            using var model = ModelFlags.IsShipped(path) ? FoundationSmall.Load() : EegModel.Load(path);
            ModelDisplay.Show(terminal, model, asJson, model.ScoresIn(path));
        }
        else if (isShards)
        {
            RefuseReading(options, new());
            var corpus = Corpus.Open(path);
            if (parsed.GetValue(_verify))
                corpus.Verify(cancellation);
            CorpusDisplay.Show(terminal, corpus, asJson);
        }
        else if (
            isFolder
            || (path.EndsWith(".zip", StringComparison.OrdinalIgnoreCase) && RecordingFolder.Find(path, options).Count > 1)
        )
        {
            return FolderDisplay.Show(terminal, path, options, asJson) ? 0 : 1;
        }
        else if (PositionFile.CanRead(path))
        {
            RefuseReading(options, new() { PositionUnit = options.PositionUnit });
            PositionDisplay.Show(terminal, path, PositionFile.Read(path, options.PositionUnit), asJson);
        }
        else
        {
            RecordingDisplay.Show(terminal, Recording.Open(path, options), asJson, oneStream: options.Stream is not null);
        }

        return 0;
    }

    private static void RefuseReading(ReadOptions given, ReadOptions applicable)
    {
        if (given != applicable)
            throw new UsageException("The options for reading raw recordings do not apply to this path.");
    }
}
