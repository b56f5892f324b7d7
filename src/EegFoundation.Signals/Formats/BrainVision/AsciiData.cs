namespace EegFoundation.Signals.Formats.BrainVision;

/// <summary>A BrainVision data file in text: a line for each sample, or for each channel if it is vectorized.</summary>
internal sealed record AsciiData(string Path, double[] Resolutions, bool Vectorized, int SkipLines, int SkipColumns)
{
    public float[][] Read(List<string> warnings)
    {
        List<float>[] channels = [.. Resolutions.Select(_ => new List<float>())];
        using var reader = TextFile.Open(Path);
        int rows = 0,
            skipped = 0;
        for (int number = 1; reader.ReadLine() is { } line; number++)
        {
            if (string.IsNullOrWhiteSpace(line) || skipped++ < SkipLines)
                continue;
            string[] cells = [.. line.Split([' ', '\t', ';'], StringSplitOptions.RemoveEmptyEntries).Skip(SkipColumns)];
            if (!Vectorized && cells.Length < channels.Length && reader.EndOfStream)
            {
                warnings.Add(
                    $"The data file is cut short; its last line has {cells.Length} of {channels.Length} values and was not read."
                );
                break;
            }

            if (Vectorized ? rows >= channels.Length : cells.Length != channels.Length)
            {
                throw Limits.Damaged(
                    Path,
                    $"line {number} has {cells.Length} values, which does not fit NumberOfChannels={channels.Length}"
                );
            }

            foreach (var (column, cell) in cells.Index())
            {
                int channel = Vectorized ? rows : column;
                double value = Numbers.Parse(cell)
                    ?? (
                        cell.Equals("NaN", StringComparison.OrdinalIgnoreCase)
                            ? double.NaN
                            : throw Limits.Damaged(Path, $"line {number} has \"{cell}\", which is not a number")
                    );
                channels[channel].Add((float)(value * Resolutions[channel]));
            }

            rows++;
        }

        return Array.FindIndex(channels, channel => channel.Count != channels[0].Count) is >= 0 and var other
            ? throw Limits.Damaged(
                Path,
                $"channel {other + 1} has {channels[other].Count} values, and the first has {channels[0].Count}"
            )
            : [.. channels.Select(channel => channel.ToArray())];
    }
}
