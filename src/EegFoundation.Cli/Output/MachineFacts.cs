using System.Reflection;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using System.Text;
using EegFoundation.Mpi;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using TorchSharp;

namespace EegFoundation.Cli.Output;

/// <summary>What a report of a fault should tell of the program and the machine.</summary>
internal static class MachineFacts
{
    private const double Gibibyte = 1 << 30;

    /// <summary>libtorch comes last, so that the rest can be shown where it does not load.</summary>
    public static IEnumerable<(string Name, string Value)> Of(ProcessGroup ranks)
    {
        yield return (
            "eegfm",
            typeof(EegModel).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion
        );
        yield return ("runtime", RuntimeInformation.FrameworkDescription);
        yield return ("system", $"{RuntimeInformation.OSDescription}, {RuntimeInformation.ProcessArchitecture}");
        yield return ("processor", Processor());
        yield return ("memory", $"{GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / Gibibyte:0.0} GiB");
        yield return ("gpus", Gpus(CudaDriver.Installed));
        yield return ("mpi", Mpi(ranks));
        TorchThreads.Limit();
        yield return (
            "libtorch",
            $"{torch.__version__} for {(GpuChoice.BuildHasCuda ? "CUDA" : "the CPU")}, TorchSharp "
                + $"{typeof(torch).Assembly.GetName().Version?.ToString(3)}, "
                + $"threads: {torch.get_num_threads()}{(LoaderFix.IsInUse ? ", through the loader fix" : "")}"
        );
    }

    public static string Gpus(CudaDriver? driver) =>
        driver is null
            ? "no NVIDIA driver"
            : string.Join(
                "; ",
                driver
                    .Gpus.Select(gpu => $"{gpu.Name}, compute capability {gpu.Capability}, {gpu.MemoryBytes / Gibibyte:0} GiB")
                    .DefaultIfEmpty("none that this process may use")
                    .Append($"driver for CUDA {driver.CudaVersion}")
            );

    private static string Processor()
    {
        string vectors =
            Avx512F.IsSupported ? "AVX-512"
            : Avx2.IsSupported ? "AVX2"
            : AdvSimd.IsSupported ? "NEON"
            : "no AVX2";
        return $"{ProcessorName()}, cores: {Environment.ProcessorCount}, {vectors}, "
            + $"{(Backend.CpuHasBFloat16 ? "" : "no ")}bfloat16";
    }

    /// <summary>Three leaves of CPUID spell it.</summary>
    private static string ProcessorName()
    {
        if (!X86Base.IsSupported)
            return $"{RuntimeInformation.ProcessArchitecture}";
        var leaves = Enumerable.Range(unchecked((int)0x80000002), 3).Select(leaf => X86Base.CpuId(leaf, 0));
        int[] words = [.. leaves.SelectMany(leaf => new[] { leaf.Eax, leaf.Ebx, leaf.Ecx, leaf.Edx })];
        return Encoding.ASCII.GetString(MemoryMarshal.AsBytes<int>(words)).Trim('\0', ' ');
    }

    private static string Mpi(ProcessGroup ranks)
    {
        static string Described(string library) => $"{MpiLibrary.Describe(library)} ({library})";
        if (ranks is MpiWorld { Library: { } joined })
            return $"{ranks.Count} ranks on {Described(joined)}";
        string[][] kinds = Environment.GetEnvironmentVariable(Launcher.LibraryVariable) switch
        {
            "off" => [],
            { Length: > 0 } named =>
            [
                [named],
            ],
            _ => [Launcher.OpenMpi, Launcher.Mpich],
        };
        var loadable = kinds.Select(MpiLibrary.FirstThatLoads).OfType<string>().Select(Described);
        return kinds is [] ? "off" : $"no launcher; found {string.Join(" and ", loadable.DefaultIfEmpty("no library"))}";
    }
}
