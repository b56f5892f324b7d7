using System.Text.Json;
using EegFoundation.Cli;

namespace EegFoundation.Tests.Cli;

/// <summary>Runs the tool in this process, unless a test starts <see cref="Tool"/>.</summary>
public abstract class ToolTest : TorchTest
{
    internal const string SmallHear =
        """{"model": {"width": 32, "layers": 2, "heads": 2}, "pretraining": {"codes": 32, "decoder_layers": 1}}""";

    internal static string Tool { get; } = typeof(Program).Assembly.Location;

    /// <summary>The steps that a run has logged so far.</summary>
    internal int Steps(string run)
    {
        string log = Folder[$"{run}/metrics.jsonl"];
        return File.Exists(log) ? Signals.TextFile.Read(log).AsSpan().Count('\n') : 0;
    }

    internal static (int ExitCode, string Output, string Error) Run(params string[] arguments)
    {
        using StringWriter output = new(),
            error = new();
        return (Program.Run(arguments, new(output, error)), output.ToString(), error.ToString());
    }

    internal static (string Output, string Error) Succeed(params string[] arguments)
    {
        var (exitCode, output, error) = Run(arguments);
        exitCode.Should().Be(0, error);
        return (output, error);
    }

    internal static JsonElement RunJson(string command, params string[] arguments) =>
        JsonElement.Parse(Succeed([command, "--json", .. arguments]).Output);
}
