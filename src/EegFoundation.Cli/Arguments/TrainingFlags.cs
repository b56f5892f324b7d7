using System.CommandLine;
using EegFoundation.Runtime;
using EegFoundation.Training;

namespace EegFoundation.Cli.Arguments;

/// <summary>The flags of every training command. They override the configuration file, which overrides the defaults.</summary>
internal sealed class TrainingFlags(Option<string> output)
{
    private readonly Option<int?> _steps = Flags.Integer("--steps", "Optimiser steps, over all stages.");
    private readonly Option<int?> _epochs = Flags.Integer("--epochs", "Passes over the data, over all stages.");
    private readonly Option<int?> _batch = Flags.Integer("--batch", "The most windows in a batch.");
    private readonly Option<int?> _tokens = Flags.Integer("--max-tokens", "The most tokens in a batch, which bounds memory.");
    private readonly Option<int?> _pieces = Flags.Integer(
        "--pieces",
        "Compute each batch in N pieces, which needs less memory. It may change with --resume."
    );
    private readonly Option<double?> _rate = Flags.Positive("--learning-rate", "The peak rate. Default: the model's.", "RATE");
    private readonly Option<int?> _seed = Flags.Integer(
        "--seed",
        "Decides weights, split, order and masks. Default: 0.",
        least: 0
    );
    private readonly Option<Precision?> _precision = Flags.Choice<Precision>("--precision", "The compute type. Default: auto.");
    private readonly Option<DeviceChoice?> _device = Flags.Choice<DeviceChoice>("--device", "Where to train. Default: auto.");
    private readonly Option<int?> _every = Flags.Integer("--checkpoint-every", "Save after every N steps.");
    private readonly Option<bool> _resume = new("--resume") { Description = "Go on from the state in --out." };
    private readonly Option<bool> _overwrite = new("--overwrite") { Description = "Replace the run in --out." };
    private readonly Option<string> _config = Flags.Config("A JSON file with any other option.");

    public IEnumerable<Option> Options =>
        [
            output,
            _steps,
            _epochs,
            _batch,
            _tokens,
            _pieces,
            _rate,
            _seed,
            _precision,
            _device,
            _every,
            _resume,
            _overwrite,
            _config,
        ];

    /// <summary>The flags that mean nothing to a fit that takes no steps.</summary>
    public IEnumerable<Option> OfSteps => [_steps, _epochs, _batch, _tokens, _pieces, _rate, _every];

    public SettingsFile? Settings(ParseResult parsed, params string[] sections) => parsed.Settings(_config, sections);

    public T Apply<T>(ParseResult parsed, SettingsFile? settings, T defaults)
        where T : TrainingOptions
    {
        parsed.AtMostOne(_steps, _epochs);
        parsed.AtMostOne(_resume, _overwrite);

        // A batch size that the user asks for is not cut by the default cap on tokens, only by one that is asked for too.
        TrainingOptions options = defaults;
        if (parsed.Has(_batch))
            options = options with { MaxTokens = int.MaxValue };
        options = settings?.Apply("training", options) ?? options;
        if (parsed.GetValue(_rate) is { } rate)
            options = options with { LearningRate = rate };
        return (T)(
            options with
            {
                OutputFolder = parsed.GetValue(output),
                Steps = parsed.Has(_epochs) ? null : parsed.GetValue(_steps) ?? options.Steps,
                Epochs = parsed.Has(_steps) ? null : parsed.GetValue(_epochs) ?? options.Epochs,
                BatchSize = parsed.GetValue(_batch) ?? options.BatchSize,
                MaxTokens = parsed.GetValue(_tokens) ?? options.MaxTokens,
                Pieces = parsed.GetValue(_pieces) ?? options.Pieces,
                Seed = parsed.GetValue(_seed) ?? options.Seed,
                Precision = parsed.GetValue(_precision) ?? options.Precision,
                Device = parsed.GetValue(_device) ?? options.Device,
                CheckpointEvery = parsed.GetValue(_every) ?? options.CheckpointEvery,
                Resume = parsed.GetValue(_resume) || options.Resume,
                Overwrite = parsed.GetValue(_overwrite) || options.Overwrite,
            }
        );
    }
}
