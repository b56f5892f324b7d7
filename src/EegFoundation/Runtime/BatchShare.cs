namespace EegFoundation.Runtime;

/// <summary>
/// The part of a batch that this rank is computing. Randomness for each example is drawn for the whole batch and cut to that part,
/// so an example's draw does not depend on the number of ranks.
/// </summary>
internal readonly record struct BatchShare(int First, int Count, int Whole)
{
    [ThreadStatic]
    private static BatchShare? _current;

    /// <param name="rows">The same number for each example.</param>
    /// <param name="draw">From a number of rows to a random tensor with so many.</param>
    public static Tensor Draw(long rows, Func<long, Tensor> draw) =>
        _current is { } share && share.Count < share.Whole && rows % share.Count == 0
            ? draw(rows / share.Count * share.Whole).narrow(0, rows / share.Count * share.First, rows)
            : draw(rows);

    public T During<T>(Func<T> compute)
    {
        _current = this;
        try
        {
            return compute();
        }
        finally
        {
            _current = null;
        }
    }
}
