namespace EegFoundation.Signals.Preprocessing;

/// <summary>Polyphase resampling by a ratio of whole numbers, with random access to the output.</summary>
internal sealed class Resampler
{
    private const int LargestTerm = 20_000;

    private static readonly SmallCache<(double, double, Resampling), Resampler> Known = new();

    private readonly int _up;
    private readonly int _down;
    private readonly int _reach;
    private readonly PolyphaseFilter? _filter;

    public Resampler(double fromHz, double toHz, Resampling method = Resampling.AntiAliased)
    {
        (_up, _down) = Ratio(toHz / fromHz);
        if (_up == _down)
            return;

        // Phase p holds the taps for an output that lies p/up of a sample after an input.
        double[] kernel = method == Resampling.Plain ? FirDesign.PlainResampling(_up, _down) : FirDesign.AntiAliasing(_up, _down);
        int half = kernel.Length / 2;
        _reach = half / _up + 1;
        _filter = new(_up, _down, 2 * _reach + 1, (phase, tap) =>
            half + phase + (long)(_reach - tap) * _up is >= 0 and var index && index < kernel.Length ? _up * kernel[index] : 0
        );
    }

    /// <summary>The input samples after its own time that an output depends on.</summary>
    public int LookAhead => _reach;

    /// <summary>Recordings of one rate share their resampler.</summary>
    public static Resampler For(double fromHz, Recipe recipe) =>
        Known.Get((fromHz, recipe.SamplingRateHz, recipe.Resampling), () => new(fromHz, recipe.SamplingRateHz, recipe.Resampling));

    /// <summary>The last input at or before an output's time.</summary>
    public long InputAt(long output) => output * _down / _up;

    /// <summary>The outputs that the first so many inputs decide.</summary>
    public long OutputsFrom(long inputs) => Math.Max(0, ((inputs - _reach) * _up + _down - 1) / _down);

    /// <summary>The input samples that a run of outputs needs. They may lie before or after the signal.</summary>
    public SampleRange InputFor(SampleRange output) =>
        _filter is null ? output : new(InputAt(output.Start) - _reach, InputAt(output.End - 1) + _reach + 1);

    /// <summary>Computes the outputs from <paramref name="firstOutput"/> on, given the samples that <see cref="InputFor"/> names.</summary>
    public void Apply(ReadOnlySpan<float> input, long firstOutput, Span<float> output)
    {
        if (_filter is null)
            input.CopyTo(output);
        else
            _filter.Apply(input, firstOutput, output);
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
