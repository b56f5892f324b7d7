using System.Diagnostics;
using System.Text.Json;

namespace EegFoundation.Benchmarks.Speed;

/// <summary>The seconds of each repetition of a case, and any other figures, as tests/benchmarks/speed.py reads them.</summary>
internal sealed class Measurement(IEnumerable<double> seconds)
{
    private readonly Dictionary<string, object> _figures = new() { ["seconds"] = seconds.ToArray() };

    public static double[] Time(Action work, int repeats, int warmUp = 1) =>
    [
        .. Enumerable.Range(0, warmUp + repeats).Select(_ =>
        {
            long start = Stopwatch.GetTimestamp();
            work();
            return Stopwatch.GetElapsedTime(start).TotalSeconds;
        }).ToArray()[warmUp..],
    ];

    public Measurement With(string name, double value)
    {
        _figures[name] = value;
        return this;
    }

    public override string ToString() => JsonSerializer.Serialize(_figures);
}
