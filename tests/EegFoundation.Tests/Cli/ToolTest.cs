using System.Text.Json;
using EegFoundation.Cli;

namespace EegFoundation.Tests.Cli;

/// <summary>Runs the tool in this process.</summary>
public abstract class ToolTest : TorchTest
{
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
