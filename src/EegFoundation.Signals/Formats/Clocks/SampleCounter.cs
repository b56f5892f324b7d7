namespace EegFoundation.Signals.Formats.Clocks;

/// <summary>
/// What a device's count of samples or packets shows. It may wrap round, repeat, count in twos, or skip by design.
/// </summary>
/// <param name="Losses">
/// From the first sample after a break to the number that are missing before it; 0 where that is not known.
/// </param>
/// <param name="Cycle">The samples after which it wraps round; 0 if it was not seen to.</param>
internal sealed record SampleCounter(IReadOnlyDictionary<int, double> Losses, double Cycle = 0)
{
    // A column that jumps more often than this counts something else.
    private const double MostLosses = 0.05;

    public static SampleCounter None { get; } = new(new Dictionary<int, double>());

    public static SampleCounter Read(IReadOnlyList<double> counts)
    {
        var moves = Enumerable
            .Range(1, Math.Max(0, counts.Count - 1))
            .Where(i => counts[i] != counts[i - 1] && double.IsFinite(counts[i] + counts[i - 1]))
            .Select(i => (At: i, From: counts[i - 1], To: counts[i]))
            .ToArray();
        if (!moves.Any(move => move.To > move.From) || !moves.All(move => double.IsInteger(move.To)))
            return None;
        double usual = moves
            .Where(move => move.To > move.From)
            .CountBy(move => move.To - move.From)
            .MaxBy(step => step.Value)
            .Key;
        double samplesPerMove = Math.Round((double)counts.Count / (moves.Length + 1));
        var odd = moves.Where(move => move.To - move.From != usual).ToArray();
        if (odd.Length == 0)
            return None;

        // A jump is by design if the counter mostly goes that way from there. The Ganglion's, from 0 to 101, is known even if
        // seen once.
        var visits = moves.CountBy(move => move.From).ToDictionary();
        var designed = odd.CountBy(move => (move.From, move.To))
            .Where(jump =>
                (jump.Value > 1 && 2 * jump.Value > visits[jump.Key.From]) || (jump.Key == (0, 101) && samplesPerMove == 2)
            )
            .Select(jump => jump.Key)
            .ToHashSet();
        (double From, double To)[] skips = [.. designed.Where(jump => jump.To > jump.From)];
        double Place(double count) =>
            (count - skips.Where(skip => skip.To <= count).Sum(skip => skip.To - skip.From - usual)) / usual;

        var (lowest, highest) = (
            moves.Min(move => Math.Min(move.From, move.To)),
            moves.Max(move => Math.Max(move.From, move.To))
        );
        double places = Place(highest) - Place(lowest) + 1;
        bool wraps =
            odd.Any(move => move.To < move.From)
            && (highest <= 256 || double.IsPow2(highest + usual) || designed.Count > skips.Length);
        var losses = new Dictionary<int, double>();
        foreach (var (at, from, to) in odd.Where(move => !designed.Contains((move.From, move.To))))
        {
            double missing = Place(to) - Place(from) - 1 + (to < from ? places : 0);
            if (to < from && !wraps)
                losses[at] = 0;
            else if (missing >= 1)
                losses[at] = missing * samplesPerMove;
        }

        return losses.Count > Math.Max(2, MostLosses * counts.Count) ? None : new(losses, wraps ? places * samplesPerMove : 0);
    }
}
