using System.CommandLine;
using EegFoundation.Cli.Arguments;
using EegFoundation.Cli.Output;
using EegFoundation.Decoding;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Cli.Commands;

internal sealed class FitCommand : ToolCommand
{
    private readonly DataFlags _data = new();
    private readonly TaskFlags _task = new();
    private readonly DecoderFlags _decoder = new();
    private readonly Option<string> _out = new("--out")
    {
        Description = "The folder for the decoder.",
        HelpName = "DIR",
        Required = true,
    };
    private readonly Option<string> _encoder = new("--checkpoint")
    {
        Description = "An encoder of your own, in place of the pretrained one.",
        HelpName = "DIR",
    };
    private readonly Option<int?> _fold = Flags.Integer(
        "--fold",
        "Test on this benchmark fold of the task, and fit on the others.",
        least: 0
    );
    private readonly Option<string[]> _holdOut = Flags.HoldOut("Test on these subjects, and fit on the others.");
    private readonly Option<bool> _overwrite = new("--overwrite") { Description = "Replace the decoder in --out." };
    private readonly Option<bool> _json = Flags.Json();

    public FitCommand()
        : base("fit", "Make the best decoder for a task from your recordings, and tell what score to expect.") =>
        Declare(
            [
                _data.Paths,
                .. _task.OfWindows,
                _out,
                .. _decoder.Options,
                _encoder,
                _fold,
                _holdOut,
                _overwrite,
                _json,
                .. _data.Reading,
            ]
        );

    public override int Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        parsed.AtMostOne(_encoder, _decoder.NoPretrained);
        parsed.AtMostOne(_fold, _holdOut);
        var task = _task.Task(parsed, settings: null);
        var options = _decoder.Read(parsed);
        string folder = parsed.GetRequiredValue(_out);
        EegDecoder.RequireFree(folder, parsed.GetValue(_overwrite));
        var examples = TaskFlags.Examples(
            parsed,
            task,
            _data.Load(parsed, Recipe.Fit, terminal, cancellation),
            terminal,
            mayShorten: true
        );
        var (training, test) =
            parsed.GetValue(_fold) is { } fold ? examples.Fold(fold)
            : parsed.Has(_holdOut) ? examples.HoldOut(parsed.GetValue(_holdOut)!)
            : (examples, null);

        using var encoder = parsed.GetValue(_encoder) is { } path ? ModelFlags.Open(path, terminal) : null;
        if (encoder is not null)
            options = options with { UsePretrained = false, MoreViews = [new EmbeddingView(encoder)] };
        if (options.Thorough is { } time)
            terminal.Note($"Training networks for at most about {TrainingDisplay.Clock(time)}");
        var decoder = EegDecoder.Fit(training, options, cancellation);
        decoder.Save(folder, parsed.GetValue(_overwrite));
        DecoderDisplay.Show(terminal, decoder, parsed.GetValue(_json), test is null ? null : decoder.Evaluate(test));
        terminal.Note($"Saved {folder}");
        return 0;
    }
}
