using System.Runtime;
using EegFoundation.Signals;

namespace EegFoundation.Cli;

/// <summary>
/// Has .NET compile, on an idle core, the methods that the last run of a command needed. The runtime rewrites its profile in
/// place, so each process works on a copy. Without a profile the start is only slower, hence no error is reported.
/// </summary>
internal sealed class StartupProfile : IDisposable
{
    private readonly string _shared;
    private readonly string _own;

    private StartupProfile(string folder, string command) =>
        (_shared, _own) = (Path.Combine(folder, command), Path.Combine(folder, $"{Guid.NewGuid():N}.copy"));

    public static StartupProfile? Begin(string command)
    {
        if (LocalData.Folder("startup") is not { } folder)
            return null;
        var profile = new StartupProfile(folder, command);
        return Succeeds(() => profile.Start(Directory.CreateDirectory(folder))) ? profile : null;
    }

    public void Dispose()
    {
        ProfileOptimization.StartProfile(null);
        Succeeds(() => File.Move(_own, _shared, overwrite: true));
    }

    private static bool Succeeds(Action action)
    {
        try
        {
            action();
            return true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    private void Start(DirectoryInfo folder)
    {
        foreach (var leftover in folder.GetFiles("*.copy").Where(file => file.LastWriteTimeUtc < DateTime.UtcNow.AddDays(-1)))
            leftover.Delete();
        if (File.Exists(_shared))
            File.Copy(_shared, _own);
        ProfileOptimization.SetProfileRoot(folder.FullName);
        ProfileOptimization.StartProfile(Path.GetFileName(_own));
    }
}
