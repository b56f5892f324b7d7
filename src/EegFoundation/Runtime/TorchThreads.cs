using System.Diagnostics;
using System.Runtime.InteropServices;
using EegFoundation.Signals;

namespace EegFoundation.Runtime;

/// <summary>
/// Fits libtorch's threads to the machine. They spin for milliseconds while they wait for each other, which is quickest on idle
/// cores, but on busy ones takes the time from the very thread that they wait for. Fewer threads would round differently, so it
/// is the waiting that changes. GNU OpenMP reads its settings only once, but hardly spins while it has more threads than there
/// are cores. So a team that sleeps is kept for as long as the machine is crowded.
/// </summary>
internal static class TorchThreads
{
    // OpenMP ends the process if it may not start a thread, so no great number is asked for.
    private const int LargestSleepingTeam = 64;

    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(0.25);
    private static readonly Lock Gate = new();
    private static readonly Lazy<nint> OpenMp = new(FindOpenMp);

    private static (bool Done, int? Limit) _limited;
    private static Crowding _last;
    private static long _nextLook;
    private static SemaphoreSlim? _dismissal;

    private delegate void RunTeam(nint work, nint data, uint threads, uint flags);

    private delegate int CountCores();

    /// <summary>Whether waiting threads sleep at once.</summary>
    public static bool AreYielding => _dismissal is not null;

    /// <summary>
    /// libtorch counts the host's cores, whatever a container allows. A number that the program sets later stays.
    /// </summary>
    public static void Limit()
    {
        lock (Gate)
        {
            if (_limited == (true, Threads.Limit))
                return;
            _limited = (true, Threads.Limit);
            if (Threads.Limit is not null || get_num_threads() > Threads.Count)
                set_num_threads(Threads.Count);
        }
    }

    /// <summary>Looks at the machine a few times a second while models compute, and costs nearly nothing in between.</summary>
    public static void Heed()
    {
        if (Stopwatch.GetTimestamp() < Volatile.Read(ref _nextLook))
            return;
        lock (Gate)
        {
            Volatile.Write(ref _nextLook, Stopwatch.GetTimestamp() + (long)(Interval.TotalSeconds * Stopwatch.Frequency));
            if (get_num_threads() == 1 || OpenMp.Value == 0)
                return;
            var now = Crowding.Now();
            if (_last != default)
                Yield(now.IsCrowdedSince(_last));
            _last = now;
        }
    }

    internal static void Yield(bool yields)
    {
        if (yields == AreYielding || OpenMp.Value == 0)
            return;
        if (!yields)
        {
            Interlocked.Exchange(ref _dismissal, null)!.Release();
            return;
        }

        nint Export(string name) => NativeLibrary.GetExport(OpenMp.Value, name);
        int team = Math.Max(
            2,
            Marshal.GetDelegateForFunctionPointer<CountCores>(Export("omp_get_num_procs"))() - get_num_threads() + 2
        );
        if (team > LargestSleepingTeam)
            return;

        // The team runs a function that does nothing, and then lasts as long as the thread that started it.
        var dismissal = _dismissal = new(0);
        new Thread(() =>
        {
            Marshal.GetDelegateForFunctionPointer<RunTeam>(Export("GOMP_parallel"))(
                Export("omp_get_thread_num"),
                0,
                (uint)team,
                0
            );
            dismissal.Wait();
        })
        {
            IsBackground = true,
            Name = "OpenMP sleepers",
        }.Start();
    }

    /// <summary>0 where libtorch has another OpenMP, or the user has said how threads wait.</summary>
    private static nint FindOpenMp() =>
        (Environment.GetEnvironmentVariable("OMP_WAIT_POLICY") ?? Environment.GetEnvironmentVariable("GOMP_SPINCOUNT")) is null
        && LoaderFix.FindBesideApplication("libtorch_cpu.so") is { } path
        && NativeLibrary.TryLoad(path, out nint library)
        && NativeLibrary.TryGetExport(library, "GOMP_parallel", out _)
            ? library
            : 0;
}
