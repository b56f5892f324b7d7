namespace EegFoundation.Signals;

/// <summary>Keeps a second writer out of a folder. The system releases the lock when the process dies.</summary>
internal static class FolderLock
{
    public static void RequireFolder(string path)
    {
        if (File.Exists(path))
            throw new EegDataException($"{path} is a file. Give a folder to write into.");
    }

    /// <summary>Creates the folder if need be, and removes the half-written files of a writer that was killed.</summary>
    public static IDisposable Take(string folder)
    {
        RequireFolder(folder);
        string path = Path.Combine(Directory.CreateDirectory(folder).FullName, ".eegfm-lock");
        FileStream held;
        try
        {
            held = new FileStream(
                path,
                FileMode.OpenOrCreate,
                FileAccess.ReadWrite,
                FileShare.None,
                0,
                FileOptions.DeleteOnClose
            );
        }
        catch (IOException error) when (File.Exists(path))
        {
            throw new EegDataException($"Another run is writing to {folder}. Wait for it, or use another folder.", error);
        }

        foreach (string leftover in Directory.GetFiles(folder, $".*{AtomicFile.PartialExtension}"))
            File.Delete(leftover);
        return held;
    }
}
