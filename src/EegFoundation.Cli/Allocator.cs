using System.Runtime.InteropServices;

namespace EegFoundation.Cli;

/// <summary>
/// glibc hands each large tensor's pages back to the kernel, and faults them in again at the next step. The setting holds for the whole
/// process, so the tool makes it and the library does not.
/// </summary>
internal static class Allocator
{
    private const int TrimThreshold = -1;
    private const int TopPad = -2;
    private const int MmapThreshold = -3;

    private delegate int SetOption(int option, int value);

    public static void KeepFreedMemory()
    {
        if (
            !OperatingSystem.IsLinux()
            || !NativeLibrary.TryLoad("libc.so.6", out nint libc)
            || !NativeLibrary.TryGetExport(libc, "mallopt", out nint address)
        )
        {
            return;
        }

        var set = Marshal.GetDelegateForFunctionPointer<SetOption>(address);
        set(MmapThreshold, 1 << 30);
        set(TrimThreshold, 1 << 30);
        set(TopPad, 1 << 26);
    }
}
