using EegFoundation.Signals.Channels;

namespace EegFoundation.Signals.Preprocessing;

/// <summary>A prepared recording as if only some of its channels had been recorded. An average reference is taken anew over those.</summary>
internal static class ChannelSubset
{
    /// <exception cref="EegDataException">The recording lacks one of the channels.</exception>
    public static PreparedRecording Of(PreparedRecording whole, IReadOnlyList<string> names)
    {
        string[] present = [.. whole.Montage.Select(channel => channel.Name)];
        if (names.Except(present, StringComparer.OrdinalIgnoreCase).ToArray() is [_, ..] absent)
        {
            throw new EegDataException(
                $"{whole.Source} has no channel {Wording.Some(absent)}. Choose among {Wording.Some(present, 30)}."
            );
        }

        int[] kept =
        [
            .. Enumerable
                .Range(0, present.Length)
                .Where(channel => names.Contains(present[channel], StringComparer.OrdinalIgnoreCase)),
        ];
        var description = whole.Description with
        {
            Channels = new ChannelReport([.. kept.Select(channel => whole.Channels.Kept[channel])], whole.Channels.Dropped),
            Faults =
            [
                .. whole
                    .Faults.Select(fault => fault with { Channel = Array.IndexOf(kept, fault.Channel) })
                    .Where(fault => fault.Channel >= 0),
            ],
            Cleaning = null,
        };
        return new(description, subset => new Reader(whole.OpenReader(), present.Length, kept, subset));
    }

    private sealed class Reader(IFrameReader whole, int channels, int[] kept, PreparedRecording subset) : IFrameReader
    {
        private readonly AverageReference _reference = new(subset);

        public void Read(long startSample, Span<float> frames)
        {
            int length = frames.Length / kept.Length;
            using var all = new Pooled<float>(length * channels);
            using var rows = new Pooled<float>(frames.Length);
            whole.Read(startSample, all.Span);
            for (int row = 0; row < kept.Length; row++)
            {
                for (int i = 0; i < length; i++)
                    rows.Span[row * length + i] = all.Span[i * channels + kept[row]];
            }

            _reference.Apply(rows.Span, new(startSample, startSample + length));
            Transposition.Copy(rows.Span, length, frames);
        }

        public void Dispose() => whole.Dispose();
    }
}
