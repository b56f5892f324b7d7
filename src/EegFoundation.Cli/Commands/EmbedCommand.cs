using System.CommandLine;
using EegFoundation.Cli.Arguments;
using EegFoundation.Cli.Output;
using EegFoundation.Evaluation;

namespace EegFoundation.Cli.Commands;

internal sealed class EmbedCommand : ToolCommand
{
    private readonly ModelFlags _model = new();
    private readonly WindowFlags _windows = new();
    private readonly Option<string> _out = new("--out")
    {
        Description = "The NumPy file for the vectors.",
        HelpName = "X.npy",
        Required = true,
    };
    private readonly Option<string> _onsets = new("--onsets")
    {
        Description = "Also write each window's onset in seconds.",
        HelpName = "T.npy",
    };
    private readonly Option<bool> _align = new("--align")
    {
        Description = "Centre the vectors on their mean over the recording.",
    };

    public EmbedCommand()
        : base("embed", "Write one pooled vector for each window of a raw recording.") =>
        Declare([_windows.Raw.File, .. _model.Options, _out, _onsets, _align, .. _windows.Options]);

    public override int Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        string path = _windows.Raw.OutputPath(parsed, _out)!;
        string? onsets = _windows.Raw.OutputPath(parsed, _onsets);
        using var model = _model.LoadNetwork(parsed, terminal, needsTask: false);
        var windows = _windows.Cut(parsed, model, terminal);
        float[][] vectors = model.Embed(windows);
        for (int value = 0; value < vectors[0].Length && parsed.GetValue(_align); value++)
        {
            float mean = vectors.Average(vector => vector[value]);
            foreach (float[] vector in vectors)
                vector[value] -= mean;
        }

        ResultFiles.WriteNpy(path, vectors);
        if (onsets is not null)
            ResultFiles.WriteNpy(onsets, [.. windows.Select(window => new[] { (float)window.OnsetSeconds })]);
        terminal.Result($"Wrote {windows.Count} vectors of {vectors[0].Length} values to {path}");
        return 0;
    }
}
