using System.Net;
using System.Runtime.InteropServices;
using EegFoundation.Signals;

namespace EegFoundation.Mpi;

/// <summary>
/// The ranks that <c>mpirun</c> or <c>srun</c> started, for the <c>Ranks</c> of training and preparing options. Without a launcher it
/// is this process alone, and no MPI is needed. A rank that disposes it while the others work makes them fail, not wait.
/// </summary>
public sealed class MpiWorld : ProcessGroup, IDisposable
{
    private static int _joined;

    private readonly MpiLibrary? _mpi;
    private bool _broken;
    private bool _disposed;

    private MpiWorld(Launcher? launcher)
    {
        (LocalRank, Cores) = (0, Threads.Count);
        if (launcher is null)
            return;
        if (Interlocked.Exchange(ref _joined, 1) == 1)
            throw new InvalidOperationException("A process can join MPI only once. Keep the first MpiWorld for all runs.");
        _mpi = new(launcher);
        if (_mpi.Size != launcher.Ranks)
            throw new EegDataException(launcher.OtherSize(_mpi.Name, _mpi.Size));

        // Ranks that the launcher has bound to cores of their own keep them; the others divide theirs.
        var own = new Place(Dns.GetHostName(), AllowedCores());
        var places = Exchange(own);
        LocalRank = places.Take(Rank).Count(place => place.Host == own.Host);
        Cores = Math.Clamp(Environment.ProcessorCount / places.Count(place => place == own), 1, Threads.Count);
        Workers.ShareCores(Cores);
    }

    private enum Call
    {
        Sum,
        Broadcast,
        Gather,
        Leave,
    }

    /// <inheritdoc/>
    public override int Rank => _mpi?.Rank ?? 0;

    /// <inheritdoc/>
    public override int Count => _mpi?.Size ?? 1;

    /// <inheritdoc/>
    public override int LocalRank { get; }

    /// <inheritdoc/>
    public override int Cores { get; }

    /// <summary>The MPI library in use; null without a launcher.</summary>
    internal string? Library => _mpi?.Name;

    /// <summary>
    /// Joins the other ranks. Under a launcher a process can do so once, and from then on keeps to its share of the cores.
    /// </summary>
    /// <exception cref="EegDataException">There is a launcher, but no MPI library that suits it.</exception>
    public static MpiWorld Join() =>
        new(
            Launcher.Find(
                Environment.GetEnvironmentVariable,
                atTerminal: !Console.IsInputRedirected || !Console.IsErrorRedirected
            )
        );

    /// <inheritdoc/>
    public override void Sum(Span<float> values)
    {
        Agree(Call.Sum, values.Length);
        _mpi?.Sum(values);
    }

    /// <inheritdoc/>
    public override void Broadcast(Span<byte> bytes)
    {
        Agree(Call.Broadcast, bytes.Length);
        _mpi?.Broadcast(bytes);
    }

    /// <inheritdoc/>
    public override IReadOnlyList<byte[]> Gather(ReadOnlySpan<byte> bytes)
    {
        int[] lengths = Agree(Call.Gather, bytes.Length);
        byte[] all = _mpi?.Gather(bytes, lengths) ?? bytes.ToArray();
        int end = 0;
        return [.. lengths.Select(length => all[end..(end += length)])];
    }

    /// <summary>Ends every rank after a second, wherever it is. Without a launcher it does nothing.</summary>
    public void Abort(int exitCode)
    {
        if (_disposed || _mpi is null)
            return;

        // MPICH's launcher drops the output that it has not passed on yet, which is the reason for the abort.
        Thread.Sleep(TimeSpan.FromSeconds(1));
        _mpi.Abort(exitCode);
    }

    /// <summary>Waits until every rank has left or has reached its next call, and leaves MPI.</summary>
    public void Dispose()
    {
        if (_disposed)
            return;
        _disposed = true;
        if (!_broken)
            Announce(Call.Leave, 0);
        _mpi?.Finish();
    }

    private static string? AllowedCores() =>
        File.Exists("/proc/self/status")
            ? File.ReadLines("/proc/self/status")
                .FirstOrDefault(line => line.StartsWith("Cpus_allowed:", StringComparison.Ordinal))
            : null;

    /// <summary>MPI waits for ever on calls that do not match, so the ranks first tell each other what they are about to do.</summary>
    private int[] Agree(Call call, int length)
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        if (_broken)
            throw new EegDataException("The job has already lost a rank. Start it again.");
        var all = Announce(call, length);
        int other = Array.FindIndex(all, theirs => theirs.Call != call || (call != Call.Gather && theirs.Length != length));
        if (other < 0)
            return [.. all.Select(theirs => theirs.Length)];
        _broken = true;
        throw new EegDataException(
            all[other].Call == Call.Leave
                ? $"Rank {other} has left the job, so rank {Rank} stops too. See that rank's error."
                : $"Rank {other} is out of step with rank {Rank}. Give every rank the same program, options and data."
        );
    }

    private Announcement[] Announce(Call call, int length)
    {
        var own = MemoryMarshal.AsBytes<Announcement>([new(call, length)]);
        return _mpi is null
            ? [new(call, length)]
            : [.. MemoryMarshal.Cast<byte, Announcement>(_mpi.Gather(own, [.. Enumerable.Repeat(own.Length, Count)]))];
    }

    private readonly record struct Announcement(Call Call, int Length);

    private sealed record Place(string Host, string? Cores);
}
