using System.Diagnostics;
using System.Globalization;

namespace EegFoundation.Runtime;

/// <summary>A moment, and how long this process's threads had by then been ready to run without getting a core.</summary>
internal readonly record struct Crowding(TimeSpan Time, TimeSpan Waited)
{
    // On an idle machine only the loader and the compiler take a core from the computing threads, and not for long.
    private const double CrowdedShare = 0.2;

    /// <summary>Only Linux tells the waiting. Elsewhere there seems to be none.</summary>
    public static Crowding Now() => new(Stopwatch.GetElapsedTime(0), TimeSpan.FromMicroseconds(WaitedNanoseconds() / 1000));

    /// <summary>Whether other work has competed for the cores since an earlier moment.</summary>
    public bool IsCrowdedSince(Crowding earlier) => Waited - earlier.Waited > CrowdedShare * (Time - earlier.Time);

    private static long WaitedNanoseconds() =>
        Directory.Exists("/proc/self/task") ? Directory.EnumerateDirectories("/proc/self/task").Sum(WaitedNanoseconds) : 0;

    private static long WaitedNanoseconds(string thread)
    {
        try
        {
            return File.ReadAllText(Path.Combine(thread, "schedstat")).Split(' ') is [_, var waited, ..]
                ? long.Parse(waited, CultureInfo.InvariantCulture)
                : 0;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The thread has ended, or the kernel keeps no such figures.
            return 0;
        }
    }
}
