using System.Numerics.Tensors;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Preprocessing;

/// <summary>An open prepared recording. One thread at a time.</summary>
internal interface IFrameReader : IDisposable
{
    /// <summary>Fills whole frames: all channels of one sample, then all of the next.</summary>
    void Read(long startSample, Span<float> frames);
}

/// <summary>
/// Computes prepared samples from the raw recording. A block is decoded, resampled, filtered, referenced and scaled
/// while it is in one core's cache; <see cref="FrameBlocks"/> gives each core blocks of its own.
/// </summary>
internal sealed class PipelineReader(ISampleReader raw, PreparedRecording recording, IReadOnlyList<ChannelPipeline[]> pipelines)
    : IFrameReader
{
    private readonly int _channels = recording.Montage.Count;
    private readonly AverageReference _reference = new(recording);

    public void Read(long startSample, Span<float> frames)
    {
        var asked = new SampleRange(startSample, startSample + frames.Length / _channels);
        for (long next = asked.Start; next < asked.End;)
        {
            int segment = recording.SegmentIndexOf(next);
            var block = new SampleRange(next, Math.Min(next + FrameBlocks.SamplesFor(_channels), asked.End)).Within(
                recording.Segments[segment].Range
            );
            ReadBlock(segment, block, frames.Slice((int)(next - asked.Start) * _channels, (int)block.Length * _channels));
            next = block.End;
        }
    }

    public void Dispose() => raw.Dispose();

    private void ReadBlock(int segment, SampleRange block, Span<float> frames)
    {
        int length = (int)block.Length;
        var local = block.Shift(-recording.Segments[segment].StartSample);
        using var rows = new Pooled<float>(frames.Length);
        for (int channel = 0; channel < _channels; channel++)
        {
            var pipeline = pipelines[segment][channel];
            var row = rows.Span.Slice(channel * length, length);
            pipeline.Compute(raw, local, row);
            if (recording.Recipe.HighPassHz is null)
                TensorPrimitives.Add(row, pipeline.Mean, row);
            recording.FaultyRanges[channel].Clear(block, row);
        }

        // Referencing commutes with the filters. It comes after them so that a channel which drops out of the
        // average takes no amplifier offset with it.
        _reference.Apply(rows.Span, block);
        TensorPrimitives.Multiply(rows.Span, (float)(1 / recording.Recipe.MicrovoltsPerUnit), rows.Span);
        Transposition.Copy(rows.Span, length, frames);
    }
}
