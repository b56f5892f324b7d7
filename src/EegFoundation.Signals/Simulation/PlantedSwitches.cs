using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Simulation;

/// <summary>The task switches of a simulation, and the strength of each kind of source at a time.</summary>
internal sealed class PlantedSwitches
{
    private const double DipSeconds = 0.12;
    private const double WeakShare = 0.2;

    private readonly List<double> _seconds = [];
    private readonly double _depth;

    public PlantedSwitches(SimulationOptions options)
    {
        _depth = options.SwitchDip;
        if (options.SwitchSeconds is not { } interval)
            return;

        // A generator of its own, so that the other sources are the same with and without switches.
        var random = Seeds.Random(options.Seed, 1);
        for (double time = 0; (time += interval * (0.75 + 0.5 * random.NextDouble())) < options.Seconds - 1;)
            _seconds.Add(Math.Round(time, 3));
    }

    public IEnumerable<EegEvent> Events => _seconds.Select(time => new EegEvent(time, 0, "switch"));

    public double Alpha(double time) => (Passed(time) % 2 == 0 ? 1 : WeakShare) * Dip(time);

    public double Theta(double time) => (Passed(time) % 2 == 0 ? WeakShare : 1) * Dip(time);

    public double Dip(double time)
    {
        int passed = Passed(time);
        double since = passed > 0 ? time - _seconds[passed - 1] : double.PositiveInfinity,
            until = passed < _seconds.Count ? _seconds[passed] - time : double.PositiveInfinity;
        return 1 - _depth * Math.Exp(-0.5 * Math.Pow(Math.Min(since, until) / DipSeconds, 2));
    }

    private int Passed(double time) => _seconds.BinarySearch(time) is var index && index >= 0 ? index + 1 : ~index;
}
