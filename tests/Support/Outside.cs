using System.Diagnostics;
using System.Text.Json;

namespace EegFoundation.TestSupport;

/// <summary>
/// What tests need beyond the .NET SDK. Where it is absent they skip and say why; where EEGFM_TEST_REQUIRE names it
/// ("data", "python", "mpi"), as in CI, they fail instead.
/// </summary>
internal static class Outside
{
    private const string Modules = "h5py, mne, numpy, onnx, pywt, scipy, sklearn, torch";

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(4);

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
        var start = new ProcessStartInfo(program, arguments);
        foreach (var (name, value) in environment)
            start.Environment[name] = value;
        return Run(start);
    }

    /// <summary>Runs a process to its end, or kills it and its children as soon as a condition holds. One that hangs fails the test.</summary>
    public static (int ExitCode, string Output, string Error) Run(ProcessStartInfo start, Func<bool>? killWhen = null)
    {
        (start.RedirectStandardInput, start.RedirectStandardOutput, start.RedirectStandardError) = (true, true, true);
        using var process = Process.Start(start)!;
        var (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        var clock = Stopwatch.StartNew();
        while (!process.WaitForExit(milliseconds: 2) && killWhen?.Invoke() != true && clock.Elapsed < Patience) { }
        process.Kill(entireProcessTree: true);
        process.WaitForExit();
        clock.Elapsed.Should().BeLessThan(Patience, $"{start.FileName} must not hang");
        return (process.ExitCode, output.Result, error.Result);
    }

    /// <summary>
    /// Runs a .NET program under Debian's openmpi or mpich launcher, on shared memory and loopback only, perhaps through a
    /// wrapper.
    /// </summary>
    public static (int ExitCode, string Output, string Error) Mpi(
        string flavour,
        int ranks,
        string[] program,
        Func<bool>? killWhen = null,
        string[]? through = null
    )
    {
        string launcher = $"/usr/bin/mpirun.{flavour}";
        Need("mpi", File.Exists(launcher), $"{launcher} is absent; install openmpi-bin and mpich.");
        string[] local = flavour == "mpich"
            ? ["-launcher", "fork", "-hosts", "127.0.0.1", "-iface", "lo", "-genv", "UCX_TLS", "self,posix"]
            :
            [
                "--oversubscribe", "--mca", "pml", "ob1", "--mca", "btl", "self,vader", "--mca", "btl_vader_single_copy_mechanism", "none",
                "--mca", "oob_tcp_if_include", "lo", .. Environment.IsPrivilegedProcess ? ["--allow-run-as-root"] : Array.Empty<string>(),
            ];
        return Run(new(launcher, [.. local, "-n", $"{ranks}", .. through ?? [], "dotnet", .. program]), killWhen);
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
