using System.Numerics.Tensors;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Preprocessing;

/// <summary>
/// One channel of one segment on its way through a recipe: faults bridged, resampled, filtered. Any stretch of the
/// output can be computed alone, and equals the same stretch of the whole.
/// </summary>
internal sealed class ChannelPipeline
{
    private readonly int _signal;
    private readonly SampleRange _stored;
    private readonly SampleRange _outputs;
    private readonly Resampler _resampler;
    private readonly FirFilter _filter;
    private readonly SampleRanges _faults;
    private readonly Dictionary<long, (float Before, float After)> _bridgeEnds;

    /// <param name="reader">Gives the samples beside each fault.</param>
    /// <param name="signal">The signal's index in the recording.</param>
    /// <param name="stored">The segment among the signal's stored samples.</param>
    /// <param name="outputCount">The segment's length after resampling.</param>
    /// <param name="mean">The channel's offset.</param>
    /// <param name="faults">Counted from the segment's start.</param>
    /// <param name="resampler">From the signal's rate to the recipe's.</param>
    /// <param name="filter">At the recipe's rate.</param>
    public ChannelPipeline(
        ISampleReader reader,
        int signal,
        SampleRange stored,
        long outputCount,
        float mean,
        SampleRanges faults,
        Resampler resampler,
        FirFilter filter
    )
    {
        (_signal, _stored, _outputs, _faults, _resampler, _filter) = (
            signal,
            stored,
            new(0, outputCount),
            faults,
            resampler,
            filter
        );
        float? SampleAt(long index)
        {
            if (index < 0 || index >= stored.Length)
                return null;
            Span<float> one = [0];
            reader.Read(signal, stored.Start + index, one);
            return one[0];
        }

        _bridgeEnds = faults.All.ToDictionary(
            fault => fault.Start,
            fault =>
            {
                var (before, after) = (SampleAt(fault.Start - 1), SampleAt(fault.End));
                return (before ?? after ?? mean, after ?? before ?? mean);
            }
        );

        // A stream does not know its mean, but does know its first sample.
        Mean = !filter.IsCausal ? mean : _bridgeEnds.TryGetValue(0, out var bridge) ? bridge.After : SampleAt(0) ?? mean;
    }

    /// <summary>Removed before resampling, because the phases' unequal gains would turn an amplifier's offset into ripple.</summary>
    public float Mean { get; }

    /// <summary>For a segment that is shorter than the high-pass filter, which the filter then lacks: its edge in cycles a sample.</summary>
    public double? SlowWaveEdge { get; init; }

    public void Compute(ISampleReader reader, SampleRange output, Span<float> destination)
    {
        if (SlowWaveEdge is not { } edge)
        {
            Filter(reader, output, destination);
            return;
        }

        using var whole = new Pooled<float>((int)_outputs.Length);
        Filter(reader, _outputs, whole.Span);
        LoneWindow.RemoveSlowWaves(whole.Span, edge);
        whole.Span[_outputs.Locate(output)].CopyTo(destination);
    }

    private void Filter(ISampleReader reader, SampleRange output, Span<float> destination)
    {
        var widened = _filter.InputFor(output);
        var inside = widened.Within(_outputs);
        var needed = _resampler.InputFor(inside);

        // What is mirrored at an end must be at hand, however short the block.
        var wanted = needed.Widen(_resampler.LookAhead + 2);
        var present = wanted.Within(new(0, _stored.Length));

        using var input = new Pooled<float>((int)wanted.Length);
        var real = input.Span[wanted.Locate(present)];
        reader.Read(_signal, _stored.Start + present.Start, real);
        Bridge(real, present);
        TensorPrimitives.Subtract(real, Mean, real);
        Reflect(input.Span, wanted.Locate(present));

        using var resampled = new Pooled<float>((int)widened.Length);
        _resampler.Apply(input.Span[wanted.Locate(needed)], inside.Start, resampled.Span[widened.Locate(inside)]);
        Reflect(resampled.Span, widened.Locate(inside));
        _filter.Apply(resampled.Span, destination);
    }

    /// <summary>Draws a straight line across each fault, so that it does not ring into its neighbours through the filters.</summary>
    private void Bridge(Span<float> samples, SampleRange range)
    {
        foreach (var fault in _faults.Overlapping(range))
        {
            var (before, after) = _bridgeEnds[fault.Start];
            var part = fault.Within(range);
            for (long i = part.Start; i < part.End; i++)
                samples[(int)(i - range.Start)] = float.Lerp(before, after, (i - fault.Start + 1f) / (fault.Length + 1));
        }
    }

    /// <summary>Extends a signal past its ends by point reflection, and with zeros where it is too short for that, as MNE does. A causal one starts from rest.</summary>
    private void Reflect(Span<float> buffer, Range real)
    {
        int first = real.Start.Value,
            last = real.End.Value - 1;
        for (int k = 1; k <= first; k++)
            buffer[first - k] = first + k <= last && !_filter.IsCausal ? 2 * buffer[first] - buffer[first + k] : 0;
        for (int k = 1; last + k < buffer.Length; k++)
            buffer[last + k] = last - k >= first ? 2 * buffer[last] - buffer[last - k] : 0;
    }
}
