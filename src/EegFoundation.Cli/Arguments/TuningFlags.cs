using System.CommandLine;
using EegFoundation.Cli.Output;
using EegFoundation.Encoders;

namespace EegFoundation.Cli.Arguments;

/// <summary>A task and how a model is fitted to it, for <c>finetune</c> and <c>benchmark</c>.</summary>
internal sealed class TuningFlags(Option<string> output)
{
    private readonly Option<bool> _probe = new("--probe") { Description = "Freeze the encoder and train the head alone." };
    private readonly Option<bool> _unfreeze = new("--unfreeze") { Description = "Train the encoder too in --segment." };
    private readonly Option<bool> _logistic = new("--logistic")
    {
        Description = "Freeze the encoder and solve a logistic regression on its pooled vectors.",
    };
    private readonly Option<double?> _c = Flags.Positive(
        "--logistic-c",
        "The inverse of the regression's penalty. Default: 0.1.",
        "C"
    );
    private readonly Option<Readout?> _readout = Flags.Choice<Readout>(
        "--readout",
        "How the head reads the encoder. Default: the model's way for the cue."
    );
    private readonly Option<Cue?> _cue = Flags.Choice<Cue>(
        "--cue",
        "Whether a rhythm or a response to the event tells the labels. Default: measured."
    );
    private readonly TaskFlags _task = new();
    private readonly TrainingFlags _training = new(output);

    public IEnumerable<Option> Options =>
        [.. _task.Options, _probe, _logistic, _c, _readout, _cue, _unfreeze, .. _training.Options];

    /// <param name="parsed">The command line.</param>
    /// <param name="hasPreset">Whether there is a new model, which the configuration may change.</param>
    /// <param name="terminal">For warnings.</param>
    public Tuning Read(ParseResult parsed, bool hasPreset, Terminal terminal)
    {
        parsed.Needs(_unfreeze, _task.Segment);
        parsed.AtMostOne(_unfreeze, _probe);
        parsed.Needs(_c, _logistic);
        foreach (var other in _training.OfSteps.Append(_probe).Append(_readout).Append(_cue).Append(_task.Segment))
            parsed.AtMostOne(_logistic, other);
        string[] sections =
        [
            .. parsed.GetValue(_logistic) ? Array.Empty<string>() : ["training"],
            .. hasPreset ? ["model"] : Array.Empty<string>(),
            .. parsed.Has(_task.Segment) ? ["segmentation"] : Array.Empty<string>(),
        ];
        var settings = _training.Settings(parsed, sections);
        var defaults =
            parsed.GetValue(_task.Segment) ? FineTuningOptions.Segmentation with { FreezeEncoder = !parsed.GetValue(_unfreeze) }
            : parsed.GetValue(_probe) ? FineTuningOptions.LinearProbe
            : new FineTuningOptions();
        var task = _task.Task(parsed, settings);
        var options = _training.Apply(parsed, settings, defaults);
        if (options.FreezeEncoder && options.LayerDecay != defaults.LayerDecay)
            terminal.Warn(["layer_decay has no effect, as the encoder is frozen. Leave it out, or train the encoder too."]);
        return new(
            task,
            options with
            {
                Readout = parsed.GetValue(_readout) ?? options.Readout,
                Cue = parsed.GetValue(_cue) ?? options.Cue,
            },
            parsed.GetValue(_logistic) ? parsed.GetValue(_c) ?? LogisticProbe.DefaultC : null,
            settings
        );
    }
}

/// <summary>What <see cref="TuningFlags"/> ask for.</summary>
internal sealed record Tuning(Signals.Datasets.EegTask Task, FineTuningOptions Options, double? LogisticC, SettingsFile? Settings)
{
    public Runtime.Backend LogisticBackend =>
        Runtime.Backend.Select(
            Options.Device,
            Options.Precision == Runtime.Precision.Auto ? Runtime.Precision.Fp32 : Options.Precision
        );

    public EncoderOptions Preset(string name) => Settings?.Apply("model", ModelCatalog.Preset(name)) ?? ModelCatalog.Preset(name);
}
