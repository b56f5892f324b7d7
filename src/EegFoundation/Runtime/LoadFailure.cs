using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

namespace EegFoundation.Runtime;

/// <summary>Tells why libtorch does not load on this system, and what to do. It must not touch TorchSharp.</summary>
internal static partial class LoadFailure
{
    private const int OldestMacOs = 15;

    public static bool Is(Exception error) =>
        error is DllNotFoundException
            ? error.Message.Contains("torch", StringComparison.OrdinalIgnoreCase)
            : error is TypeInitializationException { InnerException: { } cause } failed
                && (failed.TypeName.StartsWith("TorchSharp.", StringComparison.Ordinal) || Is(cause));

    public static string Explain() => $"libtorch could not be loaded. {Cause()}";

    /// <param name="refusal">The words of glibc's loader.</param>
    /// <param name="fixIsOff">Whether the user has turned <see cref="LoaderFix"/> off.</param>
    public static string OnLinux(string refusal, bool fixIsOff)
    {
        if (MissingVersion().Match(refusal) is not { Success: true, Groups: [_, var library, var version] })
        {
            return $"The system says: {refusal.Trim().Split('\n')[^1].TrimEnd('.')}. It needs Linux with glibc 2.34 or later, "
                + "and a folder that it may write to and run code from. Name one in TMPDIR.";
        }

        return $"{library} lacks the version {version}. "
            + (
                version.Value.StartsWith("GLIBC_", StringComparison.Ordinal)
                    ? "It needs glibc 2.34, as RHEL 9, Ubuntu 22.04 and Debian 12 have. Run it in a container of one of those, "
                        + "with Apptainer on a cluster."
                : fixIsOff ? "Turn the loader fix on again (EEGFM_DISABLE_LOADER_FIX), or use the libstdc++ of GCC 13.2 or later."
                : "It needs the libstdc++ of GCC 11 or later. Load such a GCC module, or put the folder of its libstdc++.so.6 "
                    + "first in LD_LIBRARY_PATH. An old module or conda environment may be hiding the system's."
            );
    }

    private static string Cause()
    {
        string libtorch =
            OperatingSystem.IsWindows() ? "torch_cpu.dll"
            : OperatingSystem.IsMacOS() ? "libtorch_cpu.dylib"
            : "libtorch_cpu.so";
        if (OperatingSystem.IsMacOS() && !OperatingSystem.IsMacOSVersionAtLeast(OldestMacOs))
            return $"It needs macOS {OldestMacOs} or later, and this is {Environment.OSVersion.Version}. Update macOS.";
        if (LoaderFix.FindBesideApplication(libtorch) is null)
        {
            return $"The program has no {libtorch} for {RuntimeInformation.RuntimeIdentifier}. Build it on this kind of machine, "
                + "with a libtorch-cpu or TorchSharp-cuda package. There is none for Intel Macs, Linux on ARM or Alpine.";
        }

        return OperatingSystem.IsWindows() ? "It needs the Microsoft Visual C++ 2015-2022 Redistributable. Install that."
            : OperatingSystem.IsLinux() ? OnLinux(LoaderFix.Refusal ?? RefusalOf(LoaderFix.FileName), LoaderFix.IsOff)
            : $"It may need OpenMP: brew install libomp. The system says: {RefusalOf("libLibTorchSharp.dylib")}";
    }

    private static string RefusalOf(string fileName)
    {
        try
        {
            NativeLibrary.Load(LoaderFix.FindBesideApplication(fileName) ?? fileName);
            return "nothing";
        }
        catch (DllNotFoundException error)
        {
            return error.Message;
        }
    }

    [GeneratedRegex(@"([^\n]+?): version `([\w.]+)' not found")]
    private static partial Regex MissingVersion();
}
