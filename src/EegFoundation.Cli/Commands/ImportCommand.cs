using System.CommandLine;
using EegFoundation.Cli.Arguments;
using EegFoundation.Cli.Output;
using EegFoundation.Importing;

namespace EegFoundation.Cli.Commands;

internal sealed class ImportCommand : ToolCommand
{
    private readonly Argument<string[]> _files = new("FILE")
    {
        Description = "The released weights; for BENDR, both of its files.",
        Arity = new(1, 2),
    };
    private readonly Option<string> _out = Flags.CheckpointOut();
    private readonly Option<int?> _heads = Flags.Integer(
        "--heads",
        "The attention heads of a model of another size than the release."
    );
    private readonly Option<bool> _overwrite = new("--overwrite") { Description = "Replace the checkpoint in --out." };

    public ImportCommand()
        : base("import", $"Turn released weights of {string.Join(", ", ModelImporter.Families)} into a checkpoint.") =>
        Declare([_files, _out, _heads, _overwrite]);

    public override int Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var imported = ModelImporter.ImportWithWarnings(Flags.Paths(parsed.GetRequiredValue(_files)), parsed.GetValue(_heads));
        using var model = imported.Model;
        model.Save(parsed.GetRequiredValue(_out), parsed.GetValue(_overwrite));
        ModelDisplay.ShowSaved(terminal, model, parsed.GetRequiredValue(_out));
        terminal.Note(
            $"It is {model.Encoder.Options.Family}, with the recipe {model.Recipe}. Prepare data for it with --recipe {model.Recipe.Name}."
        );
        terminal.Warn([
            .. imported.Warnings,
            "The checkpoint does not know whose recordings the release was trained on. Check that your test data are not among them.",
        ]);
        return 0;
    }
}
