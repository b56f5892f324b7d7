namespace EegFoundation.Signals;

/// <summary>Where the libraries keep what can be made again.</summary>
internal static class LocalData
{
    /// <summary>Null for a user without a home. The folder may not exist yet.</summary>
    public static string? Folder(string name) =>
        Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify)
            is [_, ..] local
            ? Path.Combine(local, "EegFoundation", name)
            : null;
}
