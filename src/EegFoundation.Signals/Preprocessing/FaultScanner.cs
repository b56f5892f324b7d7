using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Preprocessing;

/// <summary>Finds the faults of one channel in one segment, which it is fed in order, in blocks of any size.</summary>
internal sealed class FaultScanner(Signal signal)
{
    public const double FlatSeconds = 0.5;
    private const double SaturatedSeconds = 0.02;
    private const float LargestMicrovolts = 10_000;
    private const float SmallestMicrovolts = 0.5f;

    // No run of equal values this short is a fault, unless it lies at a limit.
    private const int HarmlessRun = 4;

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
        while (!samples.IsEmpty)
        {
            var part = samples[..(int)Math.Min(samples.Length, _secondStart + _secondSamples - _position)];
            samples = samples[part.Length..];
            if (part.Length > 2 * HarmlessRun)
            {
                AddEach(part[..HarmlessRun]);
                part = part[HarmlessRun..];
                part = part[SkipOrdinary(part)..];
            }

            AddEach(part);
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

    /// <summary>Takes in whole vectors for as long as they hold nothing suspect, and tells how many samples that was.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int SkipOrdinary(ReadOnlySpan<float> samples)
    {
        var (floor, ceiling) = signal.Limits ?? (float.NegativeInfinity, float.PositiveInfinity);
        if (_position - _runStart >= HarmlessRun || !(_runValue > floor && _runValue < ceiling))
            return 0;
        ref float first = ref MemoryMarshal.GetReference(samples);
        var (low, high, sum) = (new Vector<float>(_low), new Vector<float>(_high), Vector<double>.Zero);
        int done = 0;
        for (; done + Vector<float>.Count + HarmlessRun <= samples.Length; done += Vector<float>.Count)
        {
            var values = Vector.LoadUnsafe(ref first, (nuint)done);
            var repeated = Vector.Equals(values, Vector.LoadUnsafe(ref first, (nuint)done + 1))
                & Vector.Equals(values, Vector.LoadUnsafe(ref first, (nuint)done + 2))
                & Vector.Equals(values, Vector.LoadUnsafe(ref first, (nuint)done + 3));
            var inside = Vector.GreaterThan(values, new(floor)) & Vector.LessThan(values, new(ceiling));
            if (Vector.AndNot(inside, repeated) != Vector<int>.AllBitsSet)
                break;
            (low, high) = (Vector.MinNative(low, values), Vector.MaxNative(high, values));
            sum += Vector.WidenLower(values) + Vector.WidenUpper(values);
        }

        if (done == 0)
            return 0;
        for (int lane = 0; lane < Vector<float>.Count; lane++)
            (_low, _high) = (float.MinNative(_low, low[lane]), float.MaxNative(_high, high[lane]));
        _secondSum += Vector.Sum(sum);
        _position += done;
        (_runStart, _runValue) = (_position - 1, samples[done - 1]);
        return done;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddEach(ReadOnlySpan<float> samples)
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
