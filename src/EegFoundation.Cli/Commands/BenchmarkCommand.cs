using System.CommandLine;
using EegFoundation.Benchmarking;
using EegFoundation.Cli.Arguments;
using EegFoundation.Cli.Output;
using EegFoundation.Runtime;

namespace EegFoundation.Cli.Commands;

internal sealed class BenchmarkCommand : ToolCommand
{
    private const string Fit = "fit";

    private readonly Option<string[]> _checkpoints = new("--checkpoint")
    {
        Description = "Pretrained models. Each also runs without its pretraining.",
        HelpName = "DIR",
        AllowMultipleArgumentsPerToken = true,
    };
    private readonly Option<string[]> _models = new("--model")
    {
        Description = $"{Fit}, and networks that start from random weights: {string.Join(", ", ModelCatalog.Names)}.",
        HelpName = "NAME",
        AllowMultipleArgumentsPerToken = true,
    };
    private readonly DataFlags _data = new();
    private readonly DecoderFlags _decoder = new();
    private readonly ProtocolFlags _protocol = new();
    private readonly Option<int?> _seeds = Flags.Integer(
        "--seeds",
        "How many seeds, from --seed on. Default: 3 for split, else 1."
    );
    private readonly Option<string> _metric = new("--metric")
    {
        Description = "What models are compared by, such as auroc.",
        HelpName = "NAME",
    };
    private readonly Option<bool> _allowLeakage = new("--allow-leakage")
    {
        Description = "Go on though a model will have seen a test subject.",
    };
    private readonly TuningFlags _tuning = new(
        new("--out")
        {
            Description = "The folder for the results.",
            HelpName = "DIR",
            Required = true,
        }
    );
    private readonly Option<bool> _json = Flags.Json();

    public BenchmarkCommand()
        : base("benchmark", "Compare models and classical baselines under an evaluation protocol.")
    {
        _models.AcceptOnlyFromAmong([Fit, .. ModelCatalog.Names]);
        Declare([_checkpoints, _models, _data.Paths, .. _protocol.Options, _seeds, _metric, _allowLeakage, .. _decoder.Options]);
        Declare([.. _tuning.Options, _json, .. _data.Reading]);
    }

    public override int Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        string[] folders = Flags.Paths(parsed.GetValue(_checkpoints) ?? []),
            presets = [.. (parsed.GetValue(_models) ?? []).Where(name => name != Fit)];
        bool fits = parsed.GetValue(_models)?.Contains(Fit) == true;
        RefuseUnused(parsed, fits, hasNetworks: folders.Length + presets.Length > 0);
        var tuning = _tuning.Read(parsed, hasPreset: presets.Length > 0, terminal);
        bool chosenBackend = tuning.Options is not { Device: DeviceChoice.Auto, Precision: Precision.Auto };
        if (tuning.LogisticC is not null && presets.Length > 0 && chosenBackend)
            throw new UsageException("With --logistic, a --model runs on the CPU in fp32. Leave out --device and --precision.");
        var options = new BenchmarkOptions
        {
            Protocol = _protocol.Read(parsed, tuning.Task),
            Seeds = parsed.GetValue(_seeds),
            FirstSeed = tuning.Options.Seed,
            Metric = parsed.GetValue(_metric),
            AllowLeakage = parsed.GetValue(_allowLeakage),
            OutputFolder = tuning.Options.OutputFolder,
            Resume = tuning.Options.Resume,
            Overwrite = tuning.Options.Overwrite,
        };
        var steps = tuning.LogisticC is null
            ? tuning.Options with
            {
                Seed = 0,
                OutputFolder = null,
                Resume = false,
                Overwrite = false,
            }
            : null;
        var examples = new BenchmarkData(_data, parsed, tuning.Task, terminal, cancellation);
        var models = new List<EegModel>();
        try
        {
            var contenders = new List<Contender>();
            if (fits && _decoder.Read(parsed) is var decoder)
                contenders.Add(new(decoder.Align ? $"{Fit}, aligned" : Fit, decoder, examples.ForDecoder()));
            foreach (string folder in folders)
            {
                models.Add(ModelFlags.Open(folder, terminal));
                if (tuning.LogisticC is not null)
                    models[^1].MoveTo(tuning.LogisticBackend);
                string name =
                    folders.Count(other => NameOf(other) == NameOf(folder)) > 1 || presets.Contains(NameOf(folder))
                        ? Path.GetFullPath(folder)
                        : NameOf(folder);
                contenders.Add(
                    new(name, models[^1], examples.For(models[^1].Recipe, name)) { Tuning = steps, LogisticC = tuning.LogisticC }
                );
            }

            contenders.AddRange(
                presets.Select(name => new Contender(
                    name,
                    tuning.Preset(name),
                    examples.For(ModelCatalog.Preset(name).Recipe, name)
                )
                {
                    Tuning = steps,
                    LogisticC = tuning.LogisticC,
                })
            );
            var result = Benchmark
                .RunAsync(contenders, options, new BenchmarkDisplay(terminal), cancellation)
                .GetAwaiter()
                .GetResult();
            BenchmarkDisplay.Show(terminal, result, parsed.GetValue(_json));
            return 0;
        }
        finally
        {
            models.ForEach(model => model.Dispose());
        }
    }

    private static string NameOf(string folder) => Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder)));

    private void RefuseUnused(ParseResult parsed, bool fits, bool hasNetworks)
    {
        if (!fits && !hasNetworks)
            throw new UsageException("Give --checkpoint, --model or both.");
        if (!fits && _decoder.Options.FirstOrDefault(parsed.Has) is { } ofDecoders)
            throw new UsageException($"{ofDecoders.Name} needs --model {Fit}.");
        string[] shared =
        [
            .. new TaskFlags().OfWindows.Select(option => option.Name),
            "--out",
            "--seed",
            "--resume",
            "--overwrite",
        ];
        if (
            !hasNetworks
            && _tuning.Options.Where(parsed.Has).FirstOrDefault(option => !shared.Contains(option.Name)) is { } ofNetworks
        )
        {
            throw new UsageException($"{ofNetworks.Name} is for networks, and this benchmark has none.");
        }
    }
}
