using System.Numerics;
using System.Runtime.InteropServices;

namespace EegFoundation.Signals.Preprocessing;

/// <summary>Polyphase resampling by a ratio of whole numbers, with random access to the output.</summary>
internal sealed class Resampler
{
    private const int LargestTerm = 20_000;

    private readonly int _up;
    private readonly int _down;
    private readonly int _reach;
    private readonly int _tapsPerPhase;
    private readonly float[] _phases = [];

    public Resampler(double fromHz, double toHz, Resampling method = Resampling.AntiAliased)
    {
        (_up, _down) = Ratio(toHz / fromHz);
        if (_up == _down)
            return;

        // Row p holds the taps for an output that lies p/up of a sample after an input, padded to whole vectors.
        double[] kernel = method == Resampling.Plain ? FirDesign.PlainResampling(_up, _down) : FirDesign.AntiAliasing(_up, _down);
        int half = kernel.Length / 2,
            width = Vector<float>.Count;
        _reach = half / _up + 1;
        _tapsPerPhase = (2 * _reach + width) / width * width;
        _phases = new float[_up * _tapsPerPhase];
        for (int phase = 0; phase < _up; phase++)
        {
            for (int tap = 0; tap < _tapsPerPhase; tap++)
            {
                long index = half + phase + (long)(_reach - tap) * _up;
                if (index >= 0 && index < kernel.Length)
                    _phases[phase * _tapsPerPhase + tap] = (float)(_up * kernel[index]);
            }
        }
    }

    /// <summary>The input samples after its own time that an output depends on.</summary>
    public int LookAhead => _reach;

    /// <summary>The last input at or before an output's time.</summary>
    public long InputAt(long output) => output * _down / _up;

    /// <summary>The outputs that the first so many inputs decide.</summary>
    public long OutputsFrom(long inputs) => Math.Max(0, ((inputs - _reach) * _up + _down - 1) / _down);

    /// <summary>The input samples that a run of outputs needs. They may lie before or after the signal.</summary>
    public SampleRange InputFor(SampleRange output) =>
        _up == _down
            ? output
            : new(output.Start * _down / _up - _tapsPerPhase, (output.End - 1) * _down / _up + _tapsPerPhase + 1);

    /// <summary>Computes the outputs from <paramref name="firstOutput"/> on, given the samples that <see cref="InputFor"/> names.</summary>
    public void Apply(ReadOnlySpan<float> input, long firstOutput, Span<float> output)
    {
        if (_up == _down)
        {
            input.CopyTo(output);
            return;
        }

        int position = _tapsPerPhase - _reach,
            phase = (int)(firstOutput * _down % _up);
        var (wholeSteps, phaseStep) = Math.DivRem(_down, _up);
        for (int i = 0; i < output.Length; i++)
        {
            var samples = MemoryMarshal.Cast<float, Vector<float>>(input.Slice(position, _tapsPerPhase));
            var taps = MemoryMarshal.Cast<float, Vector<float>>(_phases.AsSpan(phase * _tapsPerPhase, _tapsPerPhase));
            var sum = Vector<float>.Zero;
            for (int k = 0; k < taps.Length; k++)
                sum = Vector.MultiplyAddEstimate(taps[k], samples[k], sum);
            output[i] = Vector.Sum(sum);

            position += wholeSteps;
            phase += phaseStep;
            if (phase >= _up)
                (position, phase) = (position + 1, phase - _up);
        }
    }

    /// <summary>The last convergent of the continued fraction whose terms are small enough; exact for the usual rates.</summary>
    private static (int Up, int Down) Ratio(double ratio)
    {
        Check.That(
            ratio is > 1.0 / LargestTerm and < LargestTerm,
            $"between 1/{LargestTerm} and {LargestTerm}",
            ratio,
            "The ratio of the sampling rates"
        );
        (double Up, double Down) current = (1, 0),
            previous = (0, 1);
        for (
            double rest = ratio;
            Math.Abs(current.Up / current.Down - ratio) > 1e-12 * ratio;
            rest = 1 / (rest - Math.Floor(rest))
        )
        {
            double term = Math.Floor(rest + 1e-9);
            (double Up, double Down) next = (term * current.Up + previous.Up, term * current.Down + previous.Down);
            if (Math.Max(next.Up, next.Down) > LargestTerm)
                break;
            (previous, current) = (current, next);
        }

        return ((int)current.Up, (int)current.Down);
    }
}
