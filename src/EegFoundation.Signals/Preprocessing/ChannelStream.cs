using System.Runtime.InteropServices;

namespace EegFoundation.Signals.Preprocessing;

/// <summary>One live channel on its way through a causal recipe. It keeps only the samples that later outputs need.</summary>
internal sealed class ChannelStream(Resampler resampler, FirFilter filter, int flatSamples)
{
    private readonly List<float> _raw = [];
    private readonly List<bool> _faulty = [];
    private readonly List<float> _resampled = [.. new float[filter.InputFor(default).Length]];
    private long _firstKept;
    private float? _offset;
    private float _last;
    private int _repeats;

    /// <summary>The first finite sample, which was taken from all.</summary>
    public float Offset => _offset ?? 0;

    public int HeldSamples => _raw.Count + _resampled.Count;

    /// <summary>A missing sample repeats the one before it. A channel counts as flat once it has been so for long enough.</summary>
    public void Add(ReadOnlySpan<float> microvolts)
    {
        foreach (float value in microvolts)
        {
            bool present = float.IsFinite(value);
            if (present)
            {
                _offset ??= value;
                (_repeats, _last) = (value == _last ? Math.Min(_repeats + 1, flatSamples) : 1, value);
            }

            _raw.Add(_last - Offset);
            _faulty.Add(!present || _repeats >= flatSamples);
        }
    }

    /// <summary>The next run of outputs, and whether each is sound.</summary>
    public (float[] Samples, bool[] Sound) Take(SampleRange outputs)
    {
        // The resampler asks for a margin that meets only zero taps, so what has not arrived may be zero.
        var wanted = resampler.InputFor(outputs);
        var present = wanted.Within(new(_firstKept, _firstKept + _raw.Count));
        float[] input = new float[wanted.Length],
            samples = new float[outputs.Length];
        CollectionsMarshal
            .AsSpan(_raw)
            .Slice((int)(present.Start - _firstKept), (int)present.Length)
            .CopyTo(input.AsSpan(wanted.Locate(present)));
        resampler.Apply(input, outputs.Start, samples);
        _resampled.AddRange(samples);
        filter.Apply(CollectionsMarshal.AsSpan(_resampled), samples);
        _resampled.RemoveRange(0, samples.Length);

        bool[] sound = new bool[samples.Length];
        for (int i = 0; i < sound.Length; i++)
        {
            long first = resampler.InputAt(outputs.Start + i),
                count = Math.Max(1, resampler.InputAt(outputs.Start + i + 1) - first);
            sound[i] = _faulty.IndexOf(true, (int)(first - _firstKept), (int)count) < 0;
        }

        int spent = (int)Math.Max(0, resampler.InputFor(new(outputs.End, outputs.End + 1)).Start - _firstKept);
        _raw.RemoveRange(0, spent);
        _faulty.RemoveRange(0, spent);
        _firstKept += spent;
        return (samples, sound);
    }
}
