using System.Runtime;

namespace EegFoundation.Cli;

/// <summary>Has .NET compile, on an idle core, the methods that the last run of a command needed.</summary>
internal static class StartupProfile
{
    public static void Use(string command)
    {
        string local = Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify);
        if (local.Length == 0)
            return;
        try
        {
            ProfileOptimization.SetProfileRoot(Directory.CreateDirectory(Path.Combine(local, "EegFoundation", "startup")).FullName);
            ProfileOptimization.StartProfile(command);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Without a profile the start is only slower.
        }
    }
}
