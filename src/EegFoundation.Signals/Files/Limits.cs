namespace EegFoundation.Signals;

/// <summary>What readers refuse at once, whatever a header claims. All lie far above real use; docs/recordings.md lists them.</summary>
internal static class Limits
{
    public const int Channels = 16_384;
    public const int Nesting = 64;
    public const long SideFileBytes = 256 << 20;
    public const int DecompressedBytes = 2_000_000_000;
    public const int CompressionRatio = 200;
    public const double SamplingRateHz = 1e6;

    /// <summary>The error for a file that is damaged or inconsistent.</summary>
    public static EegDataException Damaged(string path, FormattableString cause) =>
        new($"{path} cannot be read: {FormattableString.Invariant(cause)}. Copy or export the recording again.");

    /// <summary>The most bytes that a compressed file may unpack to.</summary>
    public static long DecompressionBudget(string path) =>
        Math.Clamp(InputFile.Stored(path).Bytes * CompressionRatio, SideFileBytes, DecompressedBytes);

    public static int ChannelCount(string path, string field, double count) =>
        count is >= 1 and <= Channels && double.IsInteger(count)
            ? (int)count
            : throw Damaged(path, $"{field} is {count}, not a count from 1 to {Channels}");

    public static double Rate(string path, string field, double hz) =>
        hz is >= 1 / SamplingRateHz and <= SamplingRateHz ? hz : throw Damaged(path, $"{field} gives a sampling rate of {hz} Hz");
}
