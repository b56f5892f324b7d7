using System.Collections.Concurrent;
using System.Runtime.InteropServices;

namespace EegFoundation.Runtime;

/// <summary>The GPU that a process would take, and what keeps it from doing so.</summary>
/// <param name="Index">Its device number.</param>
/// <param name="Card">Null if the driver does not list it.</param>
/// <param name="Obstacle">Null if it works; otherwise a sentence without its full stop.</param>
/// <param name="Remedy">Null where there seems to be no GPU at all.</param>
internal sealed record GpuChoice(int Index, Gpu? Card, string? Obstacle = null, string? Remedy = null)
{
    public const string BackEnd = "the CUDA back end (-p:TorchBackend=cuda, or a TorchSharp-cuda package)";

    // Of libtorch 2.10 for CUDA 12.8.
    private static readonly Version OldestCard = new(7, 0);
    private static readonly Version OldestCuda = new(12, 0);

    private static readonly ConcurrentDictionary<int, GpuChoice> Known = new();

    public static bool BuildHasCuda =>
        LoaderFix.FindBesideApplication(OperatingSystem.IsWindows() ? "torch_cuda.dll" : "libtorch_cuda.so") is not null;

    /// <summary>Decided once, so that a run does not end on another device than it began on.</summary>
    public static GpuChoice For(int localRank) =>
        Known.GetOrAdd(localRank, rank =>
            Decide(rank, cuda.is_available() ? cuda.device_count() : 0, BuildHasCuda, CudaDriver.Installed, Try)
        );

    /// <summary>
    /// A trial decides, since a libtorch of the user's own may support other cards. The driver's facts only explain.
    /// </summary>
    /// <param name="localRank">A scheduler may show each rank only its own GPU, so it is taken modulo the devices.</param>
    /// <param name="devices">Those that libtorch sees.</param>
    /// <param name="buildHasCuda">Whether the program has libtorch for CUDA.</param>
    /// <param name="driver">Null if there is none.</param>
    /// <param name="trial">Computes something on the device of that number.</param>
    public static GpuChoice Decide(int localRank, int devices, bool buildHasCuda, CudaDriver? driver, Action<int> trial)
    {
        int index = localRank % Math.Max(1, devices);
        var card = driver?.Gpus.ElementAtOrDefault(index);
        if (devices == 0)
        {
            return card is null ? new(index, card, "No CUDA device is available")
                : !buildHasCuda ? new(index, card, $"This build cannot use the {card.Name}", $"Build it with {BackEnd}.")
                : driver!.CudaVersion < OldestCuda
                    ? new(
                        index,
                        card,
                        $"The driver of the {card.Name} ends at CUDA {driver.CudaVersion}",
                        "Install driver 525 or later."
                    )
                : new(
                    index,
                    card,
                    $"libtorch's CUDA libraries do not start on the {card.Name}",
                    "Build again, or update the driver."
                );
        }

        try
        {
            trial(index);
            return new(index, card);
        }
        catch (ExternalException error)
        {
            return card is not null && card.Capability < OldestCard
                ? new(
                    index,
                    card,
                    $"The {card.Name} has compute capability {card.Capability} and this libtorch needs {OldestCard}",
                    "Use a V100, a T4, an RTX card or a later one."
                )
                : new(
                    index,
                    card,
                    $"The {card?.Name ?? "GPU"} fails with \"{DeviceFailure.Gist(error)}\"",
                    "See with nvidia-smi whether it is busy, and choose another with CUDA_VISIBLE_DEVICES."
                );
        }
    }

    private static void Try(int index)
    {
        // NVRTC opens this library by its versioned name, which TorchSharp's package drops. Once loaded, it is known by that
        // name.
        if (LoaderFix.FindBesideApplication("libnvrtc-builtins.so") is { } builtins)
            NativeLibrary.TryLoad(builtins, out _);
        using var scope = NewDisposeScope();
        ones(2, 2).to(new Device(DeviceType.CUDA, index)).Times(2).ToFloats();
    }
}
