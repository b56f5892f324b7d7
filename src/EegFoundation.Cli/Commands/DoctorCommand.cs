using System.CommandLine;
using System.Text.Json;
using EegFoundation.Cli.Arguments;
using EegFoundation.Cli.Output;
using EegFoundation.Runtime;
using TorchSharp;

namespace EegFoundation.Cli.Commands;

internal sealed class DoctorCommand : ToolCommand
{
    private readonly Option<DeviceChoice?> _device = Flags.Choice<DeviceChoice>("--device", "What to check. Default: auto.");
    private readonly Option<Precision?> _precision = Flags.Choice<Precision>(
        "--precision",
        "The compute type. Default: auto, which checks fp32, and bf16 too where training would take it."
    );
    private readonly Option<string> _model = Flags.OneOf("--model", "Check this model alone.", ModelCatalog.Names);
    private readonly Option<bool> _json = Flags.Json();

    public DoctorCommand()
        : base("doctor", "Describe this machine, and check that every model trains on it as on the CPU.") =>
        Declare(_device, _precision, _model, _json);

    public override bool SharesWork => true;

    public override int Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var text = parsed.GetValue(_json) ? new(TextWriter.Null, TextWriter.Null) : terminal;
        var machine = new Dictionary<string, string>();
        foreach (var (name, value) in MachineFacts.Of(Ranks))
        {
            machine[name] = value;
            text.Result($"{name,-10} {value}");
        }

        var backends = Backends(parsed);
        ModelDisplay.NoteFallback(terminal, backends[0]);
        torch.set_num_threads(Math.Min(torch.get_num_threads(), Ranks.Cores));
        var places = OfAllRanks(
            new Place(Ranks.Rank, Environment.MachineName, Ranks.Cores, $"{backends[0].Device}", RanksAddUp())
        );
        foreach (var (rank, host, cores, device, addsUp) in places)
            text.Result($"{$"rank {rank}",-10} {device} on {host}, cores: {cores}{(addsUp ? "" : ", WRONG SUM")}");

        text.Result("\nOne step of each, and how far its loss and gradient are from the CPU's in fp32:");
        var steps = new List<Step>();
        foreach (string model in parsed.GetValue(_model) is { } only ? [only] : DeviceCheck.Models)
        {
            foreach (var backend in backends)
            {
                cancellation.ThrowIfCancellationRequested();
                var worst = Check(model, backend);
                steps.AddRange(worst);
                foreach (var step in worst)
                    text.Result(Line(step));
            }
        }

        int failures = steps.Count(step => step.Problem is not null) + places.Count(place => !place.AddsUp);
        var report = new { Machine = machine, Ranks = places, Steps = steps, Ok = failures == 0 };
        if (parsed.GetValue(_json))
            terminal.Json(report);
        if (failures == 0)
            text.Result($"All {steps.Count} steps are sound.");
        else
            terminal.Fail($"{failures} of the checks failed. Use a --device and --precision that pass, and report this output.");
        return failures == 0 ? 0 : 1;
    }

    private Backend[] Backends(ParseResult parsed)
    {
        Backend With(Precision precision) =>
            Backend.ForRank(parsed.GetValue(_device) ?? DeviceChoice.Auto, precision, Ranks.Count > 1 ? Ranks.LocalRank : null);
        var asked = parsed.GetValue(_precision) ?? Precision.Auto;
        return asked != Precision.Auto ? [With(asked)]
            : OfAllRanks(With(asked).ComputeType).Contains(torch.ScalarType.BFloat16) ? [With(Precision.Fp32), With(asked)]
            : [With(asked)];
    }

    /// <summary>Every rank checks its own device, and each stage is told by the rank that fared worst.</summary>
    private Step[] Check(string model, Backend backend)
    {
        var own = DeviceCheck
            .Run(model, backend)
            .Select(step => new Step(
                model,
                step.Stage,
                $"{backend}",
                Ranks.Rank,
                step.LossError,
                step.GradientError,
                step.Problem
            ));
        return
        [
            .. OfAllRanks(own.ToArray())
                .SelectMany(steps => steps.Index())
                .GroupBy(step => step.Index, step => step.Item)
                .Select(alike => alike.MaxBy(step => (step.Problem is not null, step.GradientError))!),
        ];
    }

    /// <summary>As large as a gradient's bucket, since MPI sends small messages another way.</summary>
    private bool RanksAddUp()
    {
        float[] values = [.. Enumerable.Repeat(Ranks.Rank + 1f, 1 << 22)];
        Ranks.Sum(values);
        return !values.AsSpan().ContainsAnyExcept(Ranks.Count * (Ranks.Count + 1) / 2);
    }

    private T[] OfAllRanks<T>(T own) =>
        [.. Ranks.Gather(JsonSerializer.SerializeToUtf8Bytes(own)).Select(bytes => JsonSerializer.Deserialize<T>(bytes)!)];

    private string Line(Step step) =>
        $"{step.Model,-18} {step.Stage,-14} {step.Backend,-11} {step.LossError,8:0.0e0} {step.GradientError,8:0.0e0}  "
        + (step.Problem is null ? "ok" : $"FAILED{(Ranks.Count > 1 ? $" on rank {step.Rank}" : "")}: {step.Problem}");

    private sealed record Place(int Rank, string Host, int Cores, string Device, bool AddsUp);

    private sealed record Step(
        string Model,
        string Stage,
        string Backend,
        int Rank,
        double? LossError,
        double? GradientError,
        string? Problem
    );
}
