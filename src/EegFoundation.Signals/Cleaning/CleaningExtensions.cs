using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Signals.Cleaning;

/// <summary>Applies an <see cref="IArtifactRemover"/>.</summary>
public static class CleaningExtensions
{
    /// <summary>The recording with its <see cref="PreparedRecording.Cleaned"/> signal, which is computed block by block as it is read.</summary>
    /// <exception cref="EegDataException">The recording does not suit the method.</exception>
    public static PreparedRecording WithCleaned(this PreparedRecording recording, IArtifactRemover remover)
    {
        var removal = remover.Fit(recording);
        return recording.With(
            recording.Description with
            {
                Cleaning = new(remover.Description, removal.Summary),
            },
            _ => new CleanedReader(recording, removal)
        );
    }

    private sealed class CleanedReader(PreparedRecording recording, ArtifactRemoval removal) : IFrameReader
    {
        public void Read(long startSample, Span<float> frames)
        {
            int channels = recording.Montage.Count;
            var asked = new SampleRange(startSample, startSample + frames.Length / channels);
            for (long next = asked.Start; next < asked.End;)
            {
                var block = asked.Within(recording.Segments[recording.SegmentIndexOf(next)].Range);
                float[][] rows = ReadChecked(block);
                int length = (int)block.Length;
                using var joined = new Pooled<float>(channels * length);
                foreach (var (channel, row) in rows.Index())
                {
                    recording.FaultyRanges[channel].Clear(block, row);
                    row.CopyTo(joined.Span[(channel * length)..]);
                }

                Transposition.Copy(joined.Span, length, frames.Slice((int)(block.Start - asked.Start) * channels, channels * length));
                next = block.End;
            }
        }

        public void Dispose() { }

        private float[][] ReadChecked(SampleRange block) =>
            removal.Read(block.Start, (int)block.Length) is var rows
            && rows.Length == recording.Montage.Count
            && rows.All(row => row.Length == block.Length && Array.TrueForAll(row, float.IsFinite))
                ? rows
                : throw new EegDataException(
                    $"Cleaning {recording.Source} did not give {recording.Montage.Count} channels of {block.Length} finite samples. Use another way to clean it."
                );
    }
}
