using System.Runtime.CompilerServices;

namespace EegFoundation.TestSupport;

/// <summary>
/// Keeps the shards of the tests' raw recordings out of the user's cache. Processes that a test starts share the folder.
/// </summary>
internal static class TestCache
{
    private const string Owner = "EEGFM_TEST_CACHE";

#pragma warning disable CA2255 // It must run before any test does.
    [ModuleInitializer]
#pragma warning restore CA2255
    internal static void Redirect()
    {
        if (Environment.GetEnvironmentVariable(Owner) is not null)
            return;
        var folder = new TempFolder();
        Environment.SetEnvironmentVariable(Owner, folder.Root);
        Environment.SetEnvironmentVariable("EEGFM_CACHE", folder.Root);
        AppDomain.CurrentDomain.ProcessExit += (_, _) => folder.Dispose();
    }
}
