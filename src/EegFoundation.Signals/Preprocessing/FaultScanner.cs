using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Preprocessing;

/// <summary>Finds the faults of one channel in one segment, which it is fed in order, in blocks of any size.</summary>
internal sealed class FaultScanner(Signal signal)
{
    public const double FlatSeconds = 0.5;
    private const double SaturatedSeconds = 0.02;
    private const float LargestMicrovolts = 10_000;
    private const float SmallestMicrovolts = 0.5f;

    private readonly long _flatSamples = Math.Max(8, (long)Math.Ceiling(FlatSeconds * signal.SamplingRateHz));
    private readonly long _saturatedSamples = signal.LimitsMeanMissing
        ? 1
        : Math.Max(3, (long)Math.Ceiling(SaturatedSeconds * signal.SamplingRateHz));
    private readonly long _secondSamples = Math.Max(8, (long)Math.Round(signal.SamplingRateHz));
    private readonly List<(FaultKind Kind, SampleRange Range)> _faults = [];

    private long _position;
    private long _runStart;
    private float _runValue;
    private long _secondStart;
    private float _low = float.MaxValue;
    private float _high = float.MinValue;
    private double _secondSum;
    private long _secondMissing;
    private int _livelySeconds;
    private int _tinySeconds;
    private double _sum;
    private long _summed;

    /// <summary>The mean of the finite samples of the plausible seconds.</summary>
    public float Mean => _summed == 0 ? 0 : (float)(_sum / _summed);

    public void Add(ReadOnlySpan<float> samples)
    {
        foreach (float sample in samples)
        {
            // All non-finite values form one run, so they get one stand-in that equals itself.
            float value = float.IsFinite(sample) ? sample : float.PositiveInfinity;
            if (value != _runValue)
            {
                if (_position - _runStart >= Math.Min(3, _saturatedSamples) || float.IsInfinity(_runValue))
                    EndRun();
                (_runStart, _runValue) = (_position, value);
            }

            if (float.IsInfinity(value))
            {
                _secondMissing++;
            }
            else
            {
                (_low, _high) = (float.MinNative(_low, value), float.MaxNative(_high, value));
                _secondSum += value;
            }

            if (++_position - _secondStart == _secondSamples)
                EndSecond();
        }
    }

    public IReadOnlyList<(FaultKind Kind, SampleRange Range)> Finish()
    {
        EndRun();
        EndSecond();
        if (_tinySeconds > _livelySeconds / 2.0)
            return [(FaultKind.Implausible, new(0, _position))];
        return
        [
            .. _faults
                .GroupBy(f => f.Kind, f => f.Range)
                .SelectMany(same => new SampleRanges(same).All.Select(range => (same.Key, range))),
        ];
    }

    private void EndRun()
    {
        var run = new SampleRange(_runStart, _position);
        bool atLimit = signal.Limits is var (low, high) && (_runValue <= low || _runValue >= high);
        if (float.IsInfinity(_runValue))
            _faults.Add((FaultKind.Missing, run));
        else if (atLimit && run.Length >= _saturatedSamples)
            _faults.Add((FaultKind.Saturated, run));
        else if (run.Length >= _flatSamples)
            _faults.Add((FaultKind.Flat, run));
    }

    private void EndSecond()
    {
        float span = _high - _low;
        if (span > LargestMicrovolts)
            _faults.Add((FaultKind.Implausible, new(_secondStart, _position)));
        else
            (_sum, _summed) = (_sum + _secondSum, _summed + _position - _secondStart - _secondMissing);
        if (span > 0)
            _livelySeconds++;
        if (span is > 0 and < SmallestMicrovolts)
            _tinySeconds++;
        (_secondStart, _low, _high, _secondSum, _secondMissing) = (_position, float.MaxValue, float.MinValue, 0, 0);
    }
}
