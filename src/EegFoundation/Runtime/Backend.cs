using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace EegFoundation.Runtime;

/// <summary>A device and a compute type that this machine has.</summary>
public sealed class Backend
{
    internal Backend(Device device, ScalarType computeType) => (Device, ComputeType) = (device, computeType);

    private delegate int CudaInit(uint flags);

    private delegate int CudaAttribute(out int value, int attribute, int device);

    /// <summary>Where tensors live.</summary>
    public Device Device { get; }

    /// <summary>float32 or bfloat16.</summary>
    public ScalarType ComputeType { get; }

    /// <summary>Whether <see cref="DeviceChoice.Auto"/> found no GPU and took the CPU.</summary>
    public bool IsFallback { get; private init; }

    /// <summary>Resolves the choices on this machine.</summary>
    /// <exception cref="ArgumentException">CUDA was asked for and is not there.</exception>
    public static Backend Select(DeviceChoice device = DeviceChoice.Auto, Precision precision = Precision.Auto) =>
        ForRank(device, precision, localRank: null);

    /// <summary>Such as <c>cpu, bf16</c>.</summary>
    public override string ToString() =>
        $"{(Device.type == DeviceType.CUDA ? "cuda" : "cpu")}, {(ComputeType == ScalarType.BFloat16 ? "bf16" : "fp32")}";

    /// <summary>A scheduler may show each rank only its own GPU, hence the remainder.</summary>
    internal static Backend ForRank(DeviceChoice device, Precision precision, int? localRank)
    {
        bool useCuda = device != DeviceChoice.Cpu && cuda.is_available();
        if (device == DeviceChoice.Cuda && !useCuda)
        {
            throw new ArgumentException(
                "The device cuda is not available. It needs an NVIDIA GPU with its driver, and the CUDA back end "
                    + "(-p:TorchBackend=cuda, or a TorchSharp-cuda package). Otherwise use auto or cpu."
            );
        }

        bool bfloat16 =
            precision == Precision.Bf16 || (precision == Precision.Auto && (useCuda ? GpuHasBFloat16() : CpuHasBFloat16()));
        var place = !useCuda ? CPU : localRank is { } rank ? new(DeviceType.CUDA, rank % cuda.device_count()) : CUDA;
        return new(place, bfloat16 ? ScalarType.BFloat16 : ScalarType.Float32) { IsFallback = device == DeviceChoice.Auto && !useCuda };
    }

    /// <summary>AVX512_BF16 is bit 5 of EAX in CPUID leaf 7, sub-leaf 1.</summary>
    private static bool CpuHasBFloat16() =>
        Avx512F.IsSupported && X86Base.CpuId(7, 0).Eax >= 1 && (X86Base.CpuId(7, 1).Eax & (1 << 5)) != 0;

    /// <summary>GPUs have bfloat16 from compute capability 8. TorchSharp does not tell the capability, so the driver is asked.</summary>
    private static bool GpuHasBFloat16()
    {
        const int CapabilityMajor = 75;
        if (!NativeLibrary.TryLoad(OperatingSystem.IsWindows() ? "nvcuda.dll" : "libcuda.so.1", out nint driver))
            return false;
        T Export<T>(string name) => Marshal.GetDelegateForFunctionPointer<T>(NativeLibrary.GetExport(driver, name));
        return Export<CudaInit>("cuInit")(0) == 0
            && Export<CudaAttribute>("cuDeviceGetAttribute")(out int major, CapabilityMajor, 0) == 0
            && major >= 8;
    }
}
