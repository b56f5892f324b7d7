namespace EegFoundation.Signals.Formats;

/// <summary>
/// What a file that was met in a folder is: a recording, something else, or what looks like a recording but is left out.
/// </summary>
/// <param name="IsRecording">Whether it is read.</param>
/// <param name="Reason">Why it is not, where the user should hear of it.</param>
internal readonly record struct FileRole(bool IsRecording, string? Reason = null)
{
    public static FileRole Recording => new(true);

    /// <summary>A part of another recording, or nothing like one.</summary>
    public static FileRole Other => new(false);

    public static FileRole PassedOver(string reason) => new(false, reason);
}
