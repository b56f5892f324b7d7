using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using EegFoundation.Signals;

namespace EegFoundation.Runtime;

/// <summary>
/// Times the ways of computing an operation when a size is first met, and keeps to the fastest. They round differently, so the
/// choice is stored for this kind of processor and every later run repeats it. Where it cannot be stored, the first way is taken.
/// </summary>
internal static class KernelTuner
{
    private const int MostRounds = 5;

    // Raised when a way is added, so that stored choices are made again.
    private const int Edition = 2;

    // Another way must be this much quicker than the first, so that noise does not decide.
    private const double Margin = 1.1;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(0.5);
    private static readonly ConcurrentDictionary<string, string> Known = new();
    private static readonly Lazy<string?> Folder = new(CreateFolder);

    /// <summary>The choices of this process, which a resumed run must repeat.</summary>
    public static Dictionary<string, string> Choices => new(Known);

    public static void Adopt(IReadOnlyDictionary<string, string> choices)
    {
        foreach (var (operation, way) in choices)
            Known[operation] = way;
    }

    /// <summary>Intermediate tensors stay in the caller's dispose scope.</summary>
    public static Tensor Run(string operation, Tensor?[] inputs, List<(string Name, Func<Tensor?[], Tensor> Compute)> ways)
    {
        if (ways.Count == 1)
            return ways[0].Compute(inputs);
        bool learns = is_grad_enabled() && inputs.Any(input => input?.requires_grad == true);
        string chosen = Known.GetOrAdd(learns ? $"{operation}-learning" : operation, key =>
            Recall(key, () => Fastest(inputs, ways, learns))
        );
        return ways[Math.Max(0, ways.FindIndex(way => way.Name == chosen))].Compute(inputs);
    }

    private static string Recall(string key, Func<string> measure)
    {
        if (Folder.Value is null)
            return "";
        string path = Path.Combine(Folder.Value, key);
        try
        {
            if (!File.Exists(path))
            {
                using var file = new AtomicFile(path);
                file.Stream.Write(System.Text.Encoding.ASCII.GetBytes(measure()));
                file.Commit(overwrite: false);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Another process was first, and its choice holds; or nothing can be stored.
        }

        return File.Exists(path) ? File.ReadAllText(path) : "";
    }

    private static string Fastest(Tensor?[] inputs, List<(string Name, Func<Tensor?[], Tensor> Compute)> ways, bool learns)
    {
        double[] elapsed = [.. ways.Select(_ => double.MaxValue)], computed = [.. elapsed];
        var before = Crowding.Now();
        long begun = Stopwatch.GetTimestamp();

        // The first round also compiles kernels, so there are at least two.
        for (int round = 0; round < 2 || (round < MostRounds && Stopwatch.GetElapsedTime(begun) < Patience); round++)
        {
            foreach (var (index, way) in ways.Index())
            {
                using var scope = NewDisposeScope();
                Tensor?[] copies = [.. inputs.Select(input => input?.detach().requires_grad_(learns && input.requires_grad))];
                var (start, used) = (Stopwatch.GetTimestamp(), Environment.CpuUsage.TotalTime);
                var output = way.Compute(copies);
                if (learns)
                    autograd.backward([output], [output.detach()]);
                double handicap = index == 0 ? 1 : Margin;
                elapsed[index] = Math.Min(elapsed[index], Stopwatch.GetElapsedTime(start).TotalSeconds * handicap);
                computed[index] = Math.Min(computed[index], (Environment.CpuUsage.TotalTime - used).TotalSeconds * handicap);
            }
        }

        // On a busy machine the clock tells who else ran, and the choice would outlast them.
        double[] best = Crowding.Now().IsCrowdedSince(before) ? computed : elapsed;
        return ways[Array.IndexOf(best, best.Min())].Name;
    }

    private static string? CreateFolder()
    {
        string? root = Environment.GetEnvironmentVariable("EEGFM_KERNELS");
        if (root == "off")
            return null;
        root = string.IsNullOrEmpty(root) ? LocalData.Folder("kernels") : root;
        if (root is null)
            return null;

        // The vendor, and the family with its model: nodes of a cluster share a home folder but not always a processor.
        string processor = X86Base.IsSupported
            ? $"{X86Base.CpuId(0, 0).Ebx:x8}-{X86Base.CpuId(1, 0).Eax:x8}"
            : $"{RuntimeInformation.ProcessArchitecture}";
        try
        {
            return Directory.CreateDirectory(Path.Combine(root, $"{processor}-{__version__}-{Edition}")).FullName;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
