namespace EegFoundation.Signals.Preprocessing;

/// <summary>Samples from <paramref name="Start"/> up to but not including <paramref name="End"/>.</summary>
internal readonly record struct SampleRange(long Start, long End)
{
    public long Length => End - Start;

    public SampleRange Widen(long margin) => new(Start - margin, End + margin);

    public SampleRange Shift(long samples) => new(Start + samples, End + samples);

    public SampleRange Within(SampleRange bounds) =>
        new(Math.Clamp(Start, bounds.Start, bounds.End), Math.Clamp(End, bounds.Start, bounds.End));

    /// <summary>Consecutive parts of at most a length.</summary>
    public IEnumerable<SampleRange> Split(long longest)
    {
        for (long start = Start; start < End; start += longest)
            yield return new(start, Math.Min(start + longest, End));
    }

    /// <summary>The place of a part of this range in a buffer that holds all of it.</summary>
    public Range Locate(SampleRange part) => (int)(part.Start - Start)..(int)(part.End - Start);
}

/// <summary>Sorted ranges that do not touch, searched by bisection.</summary>
internal sealed class SampleRanges
{
    private readonly List<SampleRange> _ranges = [];

    public SampleRanges(IEnumerable<SampleRange> ranges)
    {
        foreach (var range in ranges.OrderBy(r => r.Start))
        {
            if (_ranges.Count > 0 && range.Start <= _ranges[^1].End)
                _ranges[^1] = new(_ranges[^1].Start, Math.Max(range.End, _ranges[^1].End));
            else
                _ranges.Add(range);
        }
    }

    public static SampleRanges None { get; } = new([]);

    public IReadOnlyList<SampleRange> All => _ranges;

    public long Length => _ranges.Sum(range => range.Length);

    public bool Touches(SampleRange query) =>
        FirstEndingAfter(query.Start) is var i && i < _ranges.Count && _ranges[i].Start < query.End;

    public IEnumerable<SampleRange> Overlapping(SampleRange query) =>
        Touches(query) ? From(FirstEndingAfter(query.Start), query.End) : [];

    /// <summary>Zeroes these ranges among the samples of a block.</summary>
    public void Clear(SampleRange block, Span<float> samples)
    {
        foreach (var range in Overlapping(block))
            samples[block.Locate(range.Within(block))].Clear();
    }

    /// <summary>The parts of a range that none of these covers.</summary>
    public IEnumerable<SampleRange> GapsIn(SampleRange query)
    {
        long start = query.Start;
        foreach (var range in Overlapping(query).Append(new(query.End, query.End)))
        {
            if (range.Start > start)
                yield return new(start, range.Start);
            start = range.End;
        }
    }

    private IEnumerable<SampleRange> From(int first, long end)
    {
        for (int i = first; i < _ranges.Count && _ranges[i].Start < end; i++)
            yield return _ranges[i];
    }

    private int FirstEndingAfter(long sample)
    {
        int low = 0,
            high = _ranges.Count;
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = _ranges[middle].End > sample ? (low, middle) : (middle + 1, high);
        }

        return low;
    }
}
