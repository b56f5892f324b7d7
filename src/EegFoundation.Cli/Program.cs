using System.CommandLine;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using EegFoundation.Cli.Arguments;
using EegFoundation.Cli.Commands;
using EegFoundation.Cli.Output;
using EegFoundation.Mpi;
using EegFoundation.Runtime;
using EegFoundation.Signals;

namespace EegFoundation.Cli;

internal static class Program
{
    private const int BadInput = 1;
    private const int BadUsage = 2;
    private const int Interrupted = 130;

    // ENOSPC and EDQUOT; on Windows ERROR_DISK_FULL and ERROR_DISK_QUOTA_EXCEEDED.
    private static readonly int[] DiskFull = OperatingSystem.IsWindows()
        ? [unchecked((int)0x80070070), unchecked((int)0x8007050F)]
        : [28, OperatingSystem.IsMacOS() ? 69 : 122];

    private static volatile bool _hasOtherRanks;

    public static int Main(string[] args)
    {
        using var profile = args is ["prepare", ..] ? StartupProfile.Begin(args[0]) : null;

        // Numbers are read and printed alike in every locale.
        CultureInfo.CurrentCulture = CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
        if (args is ["pretrain" or "rebuild" or "finetune" or "evaluate" or "benchmark" or "segment" or "demo", ..])
            Allocator.KeepFreedMemory();

        // Windows would write labels in the console's code page, with question marks for what that lacks.
        if (OperatingSystem.IsWindows())
            Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
        using var stop = new CancellationTokenSource();

        // The first signal lets the work in hand be saved; a second one ends the process. A rank may get one SIGTERM both from
        // the scheduler and through its launcher, which follow it with SIGKILL themselves.
        void OnSignal(PosixSignalContext signal)
        {
            signal.Cancel = !stop.IsCancellationRequested || (_hasOtherRanks && signal.Signal == PosixSignal.SIGTERM);
            stop.Cancel();
        }

        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal);
        var terminal = new Terminal(Console.Out, Console.Error, isInteractive: !Console.IsErrorRedirected);

        // Where libtorch does not load, TorchSharp prints a page of wrong advice among the results.
        Console.SetOut(TextWriter.Null);
        return Run(args, terminal, stop.Token);
    }

    public static int Run(string[] args, Terminal terminal, CancellationToken cancellation = default)
    {
        ToolCommand[] commands =
        [
            new DemoCommand(),
            new FitCommand(),
            new CalibrateCommand(),
            new InspectCommand(),
            new ChannelsCommand(),
            new PrepareCommand(),
            new PretrainCommand(),
            new RebuildCommand(),
            new FinetuneCommand(),
            new EvaluateCommand(),
            new BenchmarkCommand(),
            new ReportCommand(),
            new EmbedCommand(),
            new PredictCommand(),
            new SegmentCommand(),
            new SwitchesCommand(),
            new ImportCommand(),
            new ExportCommand(),
            new DownloadCommand(),
            new DoctorCommand(),
        ];
        var root = new RootCommand("EEG foundation models for any electrode montage.");
        var threads = Flags.Integer("--threads", "The most threads to compute on. Default: the cores that this process may use.");
        foreach (var command in commands)
        {
            command.Add(threads);
            command.SetAction(parsed =>
            {
                Threads.Limit = parsed.GetValue(threads);
                return command.SharesWork
                    ? RunOnAllRanks(command, parsed, terminal, cancellation)
                    : command.Run(parsed, terminal, cancellation);
            });
            root.Add(command);
        }

        // A label or a file name may begin with @, so that does not mean a response file.
        var result = root.Parse(args, new() { ResponseFileTokenReplacer = null });
        string? mistake = Suggestions.ForMistake(result, args)
            ?? (result.Errors.Count > 0 ? string.Join('\n', result.Errors.Select(error => error.Message).Distinct()) : null);
        return Guard(terminal, result.CommandResult.Command as ToolCommand, () => mistake is not null
                ? throw new UsageException(mistake)
                : result.Invoke(
                    new()
                    {
                        Output = terminal.Out,
                        Error = terminal.Error,
                        EnableDefaultExceptionHandler = false,
                    }
                ));
    }

    /// <summary>Only rank 0 reports, but any rank tells of its own failure and then ends the job.</summary>
    private static int RunOnAllRanks(ToolCommand command, ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        // No using statement: after a fault in the program the process must die, not wait for the others.
        var world = MpiWorld.Join();
        (command.Ranks, _hasOtherRanks) = (world, world.Count > 1);
        if (world is { Count: > 1, Rank: 0 })
            terminal.Note($"Running on {world.Count} ranks");
        string? fewCores = Launcher.WarnOfCores(Environment.GetEnvironmentVariable, world.Cores, world.Count);
        if (world.Rank == 0 && Threads.Limit is null && fewCores is not null)
            terminal.Warn([fewCores]);
        var reports = world.Rank == 0 ? terminal : new(TextWriter.Null, TextWriter.Null);
        int? finished = null;
        int exitCode = Guard(terminal, command, () => (finished = command.Run(parsed, reports, cancellation)).Value);
        if (finished is null && exitCode != Interrupted)
            world.Abort(exitCode);
        world.Dispose();
        return exitCode;
    }

    /// <summary>Turns what the user can mend into a message and an exit code.</summary>
    private static int Guard(Terminal terminal, ToolCommand? command, Func<int> run)
    {
        try
        {
            return run();
        }
        catch (UsageException error)
        {
            terminal.Fail($"{error.Message}\nSee: eegfm {(command is null ? "" : command.Name + " ")}--help");
            return BadUsage;
        }
        catch (IOException error) when (DiskFull.Contains(error.HResult))
        {
            terminal.Fail(
                $"{error.Message}\nWhat was saved before is whole. Free some space and repeat the command, with --resume if it trains."
            );
            return BadInput;
        }
        catch (OperationCanceledException)
        {
            terminal.Note("Stopped. Finished work is kept: repeat the command to go on, with --resume if it trains.");
            return Interrupted;
        }
        catch (Exception error)
            when (error is EegDataException or ArgumentException or IOException or UnauthorizedAccessException)
        {
            terminal.Fail(error.Message);
            return BadInput;
        }
        catch (Exception error) when (DeviceFailure.Explain(error) is { } explanation)
        {
            terminal.Fail(explanation);
            return BadInput;
        }
    }
}
