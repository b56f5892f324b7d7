using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Loader;

namespace EegFoundation.Runtime;

/// <summary>
/// Lets TorchSharp load with the libstdc++ of GCC 11 or 12. Its native library asks for two later symbol versions that it can do
/// without; once the ordinary load has failed, a private copy without those demands is loaded instead. On macOS it supplies
/// OpenMP.
/// </summary>
internal static class LoaderFix
{
    public const string FileName = "libLibTorchSharp.so";

    private static readonly (string Symbol, string Version, string Older)[] Lowered =
    [
        // A marker of GCC 13 that no relocation uses, so it is never looked up.
        ("_ZSt21ios_base_library_initv", "GLIBCXX_3.4.32", "GLIBCXX_3.4"),

        // condition_variable::wait. GCC 12's differs only in letting pthread_cancel unwind it, which .NET never calls.
        ("_ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE", "GLIBCXX_3.4.30", "GLIBCXX_3.4.11"),
    ];

    private static readonly Lazy<nint> Mended = new(LoadMendedCopy);

    public static bool IsInUse => Mended.IsValueCreated && Mended.Value != 0;

    public static bool IsOff =>
        Environment.GetEnvironmentVariable("EEGFM_DISABLE_LOADER_FIX") is "1" or "true"
        || (AppContext.TryGetSwitch("EegFoundation.DisableLoaderFix", out bool disabled) && disabled);

    /// <summary>What the system's loader had against the last file that the fix tried.</summary>
    public static string? Refusal { get; private set; }

    [ModuleInitializer]
    [SuppressMessage("Usage", "CA2255", Justification = "It must precede the first use of TorchSharp, and only adds a handler.")]
    internal static void Install()
    {
        if (OperatingSystem.IsWindows() || AssemblyLoadContext.GetLoadContext(typeof(torch).Assembly) is not { } context)
            return;
        context.ResolvingUnmanagedDll += OperatingSystem.IsMacOS() ? ResolveOnMacOs : Resolve;
    }

    /// <summary>The folders in which .NET looks for a package's native libraries.</summary>
    public static string? FindBesideApplication(string fileName) =>
        (AppContext.GetData("NATIVE_DLL_SEARCH_DIRECTORIES") as string ?? "")
            .Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries)
            .Append(AppContext.BaseDirectory)
            .Select(folder => Path.Combine(folder, fileName))
            .FirstOrDefault(File.Exists);

    /// <summary>False if the library has none of the demands.</summary>
    public static bool Mend(byte[] library) =>
        Lowered.Aggregate(false, (any, each) => new ElfVersionNeeds(library).Lower(each.Symbol, each.Version, each.Older) | any);

    /// <summary>TorchSharp blames any failure on a missing package, but quotes what is thrown here.</summary>
    private static nint Resolve(Assembly requester, string library) =>
        library != "LibTorchSharp" || IsOff ? 0
        : Mended.Value == 0 && Refusal is not null ? throw new DllNotFoundException(LoadFailure.Explain())
        : Mended.Value;

    /// <summary>
    /// libtorch asks for Homebrew's OpenMP by its path. The package's own copy bears that name, and so serves once it is loaded.
    /// </summary>
    private static nint ResolveOnMacOs(Assembly requester, string library) =>
        library is "torch_cpu" or "LibTorchSharp" && !IsOff
        && FindBesideApplication("libomp.dylib") is { } openMp && TryLoad(openMp) != 0
        && FindBesideApplication($"lib{library}.dylib") is { } wanted
            ? TryLoad(wanted)
            : 0;

    private static nint LoadMendedCopy()
    {
        // The copy cannot find libtorch beside itself, so that is loaded first.
        if (FindBesideApplication(FileName) is not { } original || FindBesideApplication("libtorch.so") is not { } libtorch)
            return 0;
        byte[] library = File.ReadAllBytes(original);
        if (!Mend(library) || TryLoad(libtorch) == 0)
            return 0;

        // Clusters often mount the temporary folder without the right to execute.
        string[] folders =
        [
            Path.GetTempPath(),
            Environment.GetFolderPath(Environment.SpecialFolder.UserProfile),
            AppContext.BaseDirectory,
        ];
        return folders
            .Where(Directory.Exists)
            .Select(folder => TryLoadFrom(folder, library))
            .FirstOrDefault(handle => handle != 0);
    }

    /// <summary>The file is new, private and deleted once it is mapped, so nothing is shared between users or left behind.</summary>
    private static nint TryLoadFrom(string folder, byte[] library)
    {
        string path = Path.Combine(folder, $"eegfm-{Guid.NewGuid():N}.so");
        var options = new FileStreamOptions
        {
            Mode = FileMode.CreateNew,
            Access = FileAccess.Write,
            Options = FileOptions.DeleteOnClose,
        };
        if (OperatingSystem.IsLinux())
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        try
        {
            using var copy = new FileStream(path, options);
            copy.Write(library);
            copy.Flush();
            return TryLoad(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            Refusal ??= error.Message;
            return 0;
        }
    }

    private static nint TryLoad(string path)
    {
        try
        {
            return NativeLibrary.Load(path);
        }
        catch (DllNotFoundException error)
        {
            Refusal = error.Message;
            return 0;
        }
    }
}
