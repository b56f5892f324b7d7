using System.CommandLine;
using EegFoundation.Cli.Arguments;
using EegFoundation.Cli.Output;
using EegFoundation.Decoding;
using EegFoundation.Exporting;
using EegFoundation.Signals;

namespace EegFoundation.Cli.Commands;

internal sealed class ExportCommand : ToolCommand
{
    private readonly Option<string> _checkpoint = Flags.Checkpoint();
    private readonly Option<string> _out = new("--out")
    {
        Description = "The ONNX file.",
        HelpName = "FILE.onnx",
        Required = true,
    };
    private readonly Option<double?> _window = Flags.Positive(
        "--window",
        "The one length of window that the file takes. Default: as in training.",
        "SECONDS"
    );
    private readonly UnknownChannelFlags _unknown = new();

    public ExportCommand()
        : base("export", "Write foundation-small, HEAR or EEGNet with its head as an ONNX file, which runs without libtorch.") =>
        Declare([_checkpoint, _out, _window, .. _unknown.Options]);

    public override int Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var (folder, path) = (parsed.GetRequiredValue(_checkpoint), parsed.GetRequiredValue(_out));
        if (!ModelFlags.IsExported(path))
            throw new UsageException($"{_out.Name} must end in .onnx, by which the other commands know the file.");
        if (EegDecoder.IsDecoder(folder))
        {
            throw new EegDataException(
                $"{folder} is a decoder, which needs no export: an application opens its folder with EegDecoder.Load, and needs "
                    + "only the package EegFoundation.Onnx."
            );
        }

        using var model = _unknown.Apply(parsed, ModelFlags.Open(folder, terminal));
        OnnxExporter.Export(model, path, parsed.GetValue(_window));
        terminal.Result(
            $"Wrote {path} ({new FileInfo(path).Length / 1e6:0.0} MB) for windows of "
                + $"{parsed.GetValue(_window) ?? model.WindowSeconds} s, with the recipe {model.Recipe}"
        );
        return 0;
    }
}
