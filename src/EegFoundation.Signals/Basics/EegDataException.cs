namespace EegFoundation.Signals;

/// <summary>A file or data set cannot be used as it is. The message names it, the cause and the remedy.</summary>
public sealed class EegDataException : Exception
{
    /// <summary>Creates the error from a message fit to show to a user.</summary>
    public EegDataException(string message)
        : base(message) { }

    /// <summary>Creates the error from a message fit to show to a user, and its underlying cause.</summary>
    public EegDataException(string message, Exception innerException)
        : base(message, innerException) { }
}
