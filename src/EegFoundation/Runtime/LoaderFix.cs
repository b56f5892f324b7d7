using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Loader;

namespace EegFoundation.Runtime;

/// <summary>
/// Lets TorchSharp load where libstdc++ predates GCC 13.2. Its native library asks for a symbol version that it never
/// uses; once the ordinary load has failed, a private copy without that demand is loaded instead.
/// </summary>
internal static class LoaderFix
{
    public const string UnusedVersion = "GLIBCXX_3.4.32";
    public const string FileName = "libLibTorchSharp.so";

    private static readonly Lazy<nint> Mended = new(LoadMendedCopy);

    [ModuleInitializer]
    [SuppressMessage("Usage", "CA2255", Justification = "It must precede the first use of TorchSharp, and only adds a handler.")]
    internal static void Install()
    {
        if (OperatingSystem.IsLinux() && AssemblyLoadContext.GetLoadContext(typeof(torch).Assembly) is { } context)
            context.ResolvingUnmanagedDll += Resolve;
    }

    /// <summary>The folders in which .NET looks for a package's native libraries.</summary>
    public static string? FindBesideApplication(string fileName) =>
        (AppContext.GetData("NATIVE_DLL_SEARCH_DIRECTORIES") as string ?? "")
            .Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries)
            .Append(AppContext.BaseDirectory)
            .Select(folder => Path.Combine(folder, fileName))
            .FirstOrDefault(File.Exists);

    private static nint Resolve(Assembly requester, string library)
    {
        bool optedOut =
            Environment.GetEnvironmentVariable("EEGFM_DISABLE_LOADER_FIX") is "1" or "true"
            || (AppContext.TryGetSwitch("EegFoundation.DisableLoaderFix", out bool disabled) && disabled);
        return library == "LibTorchSharp" && !optedOut ? Mended.Value : 0;
    }

    private static nint LoadMendedCopy()
    {
        // The copy cannot find libtorch beside itself, so that is loaded first.
        if (FindBesideApplication(FileName) is not { } original || FindBesideApplication("libtorch.so") is not { } libtorch)
            return 0;
        byte[] library = File.ReadAllBytes(original);
        if (!ElfVersionNeeds.Weaken(library, UnusedVersion) || !NativeLibrary.TryLoad(libtorch, out _))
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
            return NativeLibrary.TryLoad(path, out nint handle) ? handle : 0;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return 0;
        }
    }
}
