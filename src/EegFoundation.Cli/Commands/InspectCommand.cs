using System.CommandLine;
using EegFoundation.Cli.Arguments;
using EegFoundation.Cli.Output;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Cli.Commands;

internal sealed class InspectCommand : ToolCommand
{
    private readonly Argument<string> _path = new("PATH") { Description = "A recording, a shard, a folder of shards or a checkpoint." };
    private readonly Option<bool> _json = Flags.Json();

    public InspectCommand() : base("inspect", "Describe a recording, shards or a checkpoint.") => Declare(_path, _json);

    public override int Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        string path = Flags.Paths(parsed.GetRequiredValue(_path))[0];
        bool asJson = parsed.GetValue(_json);
        if (File.Exists(Path.Combine(path, "config.json")))
        {
            using var model = EegModel.Load(path);
            ModelDisplay.Show(terminal, model, asJson);
        }
        else if (Directory.Exists(path) || Path.GetExtension(path) == ".hdf5")
        {
            CorpusDisplay.Show(terminal, Corpus.Open(path), asJson);
        }
        else
        {
            RecordingDisplay.Show(terminal, Recording.Open(path), asJson);
        }

        return 0;
    }
}
