using System.Runtime.InteropServices;
using System.Text;

namespace EegFoundation.Runtime;

/// <summary>An NVIDIA card, with its compute capability.</summary>
internal sealed record Gpu(string Name, Version Capability, long MemoryBytes)
{
    public bool HasBFloat16 => Capability.Major >= 8;
}

/// <summary>
/// What NVIDIA's driver tells of itself and of the cards that this process may use. TorchSharp tells none of it.
/// </summary>
/// <param name="CudaVersion">The latest CUDA that it supports.</param>
/// <param name="Gpus">In the order of libtorch's device numbers.</param>
internal sealed record CudaDriver(Version CudaVersion, IReadOnlyList<Gpu> Gpus)
{
    private const int CapabilityMajor = 75;
    private const int CapabilityMinor = 76;

    private static readonly Lazy<CudaDriver?> System = new(() =>
        Ask(OperatingSystem.IsWindows() ? "nvcuda.dll" : "libcuda.so.1")
    );

    private delegate int Initialise(uint flags);

    private delegate int GetNumber(out int value);

    private delegate int GetDevice(out int device, int ordinal);

    private delegate int GetName([Out] byte[] name, int length, int device);

    private delegate int GetAttribute(out int value, int attribute, int device);

    private delegate int GetMemory(out long bytes, int device);

    /// <summary>Null without a driver.</summary>
    public static CudaDriver? Installed => System.Value;

    public static CudaDriver? Ask(string library)
    {
        if (!NativeLibrary.TryLoad(library, out nint driver))
            return null;
        T Export<T>(string name) => Marshal.GetDelegateForFunctionPointer<T>(NativeLibrary.GetExport(driver, name));
        Gpu Describe(int ordinal)
        {
            byte[] name = new byte[256];
            Export<GetDevice>("cuDeviceGet")(out int device, ordinal);
            Export<GetName>("cuDeviceGetName")(name, name.Length, device);
            Export<GetAttribute>("cuDeviceGetAttribute")(out int major, CapabilityMajor, device);
            Export<GetAttribute>("cuDeviceGetAttribute")(out int minor, CapabilityMinor, device);
            Export<GetMemory>("cuDeviceTotalMem_v2")(out long bytes, device);
            return new(Encoding.UTF8.GetString(name).Split('\0')[0], new(major, minor), bytes);
        }

        // Login nodes often have the driver's library and no card.
        int count = 0;
        Export<GetNumber>("cuDriverGetVersion")(out int version);
        if (Export<Initialise>("cuInit")(0) == 0)
            Export<GetNumber>("cuDeviceGetCount")(out count);
        return new(new(version / 1000, version % 1000 / 10), [.. Enumerable.Range(0, count).Select(Describe)]);
    }
}
