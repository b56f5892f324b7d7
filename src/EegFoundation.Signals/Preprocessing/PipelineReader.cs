using System.Buffers;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Preprocessing;

/// <summary>An open prepared recording. One thread at a time.</summary>
internal interface IFrameReader : IDisposable
{
    /// <summary>Fills whole frames: all channels of one sample, then all of the next.</summary>
    void Read(long startSample, Span<float> frames);
}

/// <summary>Computes prepared samples from the raw recording: each channel's pipeline, then reference and scale.</summary>
internal sealed class PipelineReader(ISampleReader raw, PreparedRecording recording, IReadOnlyList<ChannelPipeline[]> pipelines)
    : IFrameReader
{
    private const int ValuesPerBlock = 1 << 20;

    private readonly int _channels = recording.Montage.Count;

    public void Read(long startSample, Span<float> frames)
    {
        var asked = new SampleRange(startSample, startSample + frames.Length / _channels);
        int blockSamples = Math.Max(4096, ValuesPerBlock / _channels);
        for (long next = asked.Start; next < asked.End;)
        {
            int segment = recording.SegmentIndexOf(next);
            var block = new SampleRange(next, Math.Min(next + blockSamples, asked.End)).Within(recording.Segments[segment].Range);
            ReadBlock(segment, block, frames.Slice((int)(next - asked.Start) * _channels, (int)block.Length * _channels));
            next = block.End;
        }
    }

    public void Dispose() => raw.Dispose();

    private void ReadBlock(int segment, SampleRange block, Span<float> frames)
    {
        int length = (int)block.Length;
        var local = block.Shift(-recording.Segments[segment].StartSample);
        float[][] fetched = [.. pipelines[segment].Select(pipeline => pipeline.Fetch(raw, local))];
        float[] rows = ArrayPool<float>.Shared.Rent(_channels * length);
        Parallel.For(0, _channels, channel =>
        {
            var (pipeline, row) = (pipelines[segment][channel], rows.AsMemory(channel * length, length));
            pipeline.Compute(fetched[channel], local, row.Span);
            if (recording.Recipe.HighPassHz is null)
            {
                foreach (ref float value in row.Span)
                    value += pipeline.Mean;
            }

            recording.FaultyRanges[channel].Clear(block, row.Span);
        });

        // Referencing commutes with the filters. It comes after them so that a channel which drops out of the
        // average takes no amplifier offset with it.
        if (recording.Recipe.Referencing == Referencing.Average)
            SubtractAverage(rows, block);

        float scale = (float)(1 / recording.Recipe.MicrovoltsPerUnit);
        for (int sample = 0; sample < length; sample++)
        {
            for (int channel = 0; channel < _channels; channel++)
                frames[sample * _channels + channel] = rows[channel * length + sample] * scale;
        }

        ArrayPool<float>.Shared.Return(rows);
    }

    private void SubtractAverage(float[] rows, SampleRange block)
    {
        int length = (int)block.Length;
        int[] referential = [.. Enumerable.Range(0, _channels).Where(channel => recording.Montage[channel].Reference is null)];
        float[] average = new float[length];
        int[] faulty = new int[length];
        foreach (int channel in referential)
        {
            for (int i = 0; i < length; i++)
                average[i] += rows[channel * length + i];
            foreach (var fault in recording.FaultyRanges[channel].Overlapping(block))
            {
                foreach (ref int count in faulty.AsSpan(block.Locate(fault.Within(block))))
                    count++;
            }
        }

        for (int i = 0; i < length; i++)
            average[i] = referential.Length - faulty[i] is > 1 and var sound ? average[i] / sound : 0;
        foreach (int channel in referential)
        {
            var row = rows.AsSpan(channel * length, length);
            for (int i = 0; i < length; i++)
                row[i] -= average[i];
            recording.FaultyRanges[channel].Clear(block, row);
        }
    }
}
