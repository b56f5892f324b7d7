using System.Diagnostics;
using System.Text.Json;

namespace EegFoundation.TestSupport;

/// <summary>
/// What tests need beyond the .NET SDK. Where it is absent they skip and say why; where EEGFM_TEST_REQUIRE names it
/// ("data", "python"), as in CI, they fail instead.
/// </summary>
internal static class Outside
{
    private const string Modules = "h5py, mne, numpy, pywt, scipy, sklearn, torch";

    private static readonly string Interpreter = Environment.GetEnvironmentVariable("EEGFM_TEST_PYTHON") ?? "/usr/bin/python3";

    private static readonly Lazy<bool> HasPython = new(() =>
        File.Exists(Interpreter) && Run(Interpreter, ["-c", $"import {Modules}"]).ExitCode == 0
    );

    public static string Repository { get; } = FindRepository();

    public static string Data(params string[] parts)
    {
        string root = Path.GetFullPath(Environment.GetEnvironmentVariable("EEGFM_TEST_DATA") ?? "../shared", Repository);
        Need("data", Directory.Exists(Path.Combine(root, "formats")), "The test data folder is absent; set EEGFM_TEST_DATA.");
        return Path.Combine([root, .. parts]);
    }

    /// <summary>Runs Python and returns its standard output.</summary>
    public static string Python(params string[] arguments)
    {
        Need("python", HasPython.Value, $"Python with {Modules} is absent; set EEGFM_TEST_PYTHON.");
        var (exitCode, output, error) = Run(Interpreter, ["-B", .. arguments]);
        exitCode.Should().Be(0, error);
        return output;
    }

    /// <summary>Runs a script that prints JSON.</summary>
    public static JsonElement PythonJson(string script, params string[] arguments) =>
        JsonElement.Parse(Python(["-c", $"import json, sys\n{script}", .. arguments]));

    /// <summary>A committed file of values from SciPy, MNE or scikit-learn.</summary>
    public static JsonElement Reference(string name) =>
        JsonElement.Parse(File.ReadAllText(Path.Combine(Repository, "tests", "references", name)));

    public static (int ExitCode, string Output, string Error) Run(
        string program,
        string[] arguments,
        params (string Name, string Value)[] environment
    )
    {
        var start = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
        foreach (var (name, value) in environment)
            start.Environment[name] = value;
        using var process = Process.Start(start)!;
        var error = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return (process.ExitCode, output, error.Result);
    }

    private static void Need(string name, bool present, string reason)
    {
        if (Environment.GetEnvironmentVariable("EEGFM_TEST_REQUIRE")?.Contains(name) == true)
            present.Should().BeTrue(reason);
        Skip.IfNot(present, reason);
    }

    private static string FindRepository()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "EegFoundation.sln")))
            folder = folder.Parent ?? throw new DirectoryNotFoundException("The repository was not found.");
        return folder.FullName;
    }
}
