namespace EegFoundation.Signals;

/// <summary>
/// The processes, or ranks, that share a job. <c>MpiWorld.Join</c> of the package EegFoundation.Mpi gives one. Every rank must make
/// the same calls in the same order, from one thread at a time.
/// </summary>
public abstract class ProcessGroup
{
    internal ProcessGroup() { }

    /// <summary>This process alone.</summary>
    public static ProcessGroup Alone { get; } = new OneProcess();

    /// <summary>This process's number, from 0.</summary>
    public abstract int Rank { get; }

    /// <summary>The number of ranks.</summary>
    public abstract int Count { get; }

    /// <summary>Its number among the ranks on its machine, which chooses its GPU.</summary>
    public abstract int LocalRank { get; }

    /// <summary>Its share of its machine's cores.</summary>
    public abstract int Cores { get; }

    /// <summary>Replaces the values by their sums over all ranks.</summary>
    /// <exception cref="EegDataException">Another rank has left, or is making another call.</exception>
    public abstract void Sum(Span<float> values);

    /// <summary>Replaces the bytes by those of rank 0, which has as many.</summary>
    /// <exception cref="EegDataException">Another rank has left, or is making another call.</exception>
    public abstract void Broadcast(Span<byte> bytes);

    /// <summary>Gives every rank the bytes of each, in the order of the ranks. Their lengths may differ.</summary>
    /// <exception cref="EegDataException">Another rank has left, or is making another call.</exception>
    public abstract IReadOnlyList<byte[]> Gather(ReadOnlySpan<byte> bytes);

    /// <summary>As <see cref="Gather"/>, for a value that JSON can hold.</summary>
    internal IReadOnlyList<T> Exchange<T>(T value) =>
        Count == 1 ? [value] : [.. Gather(Json.Pack(value)).Select(Json.Unpack<T>)];

    internal void WaitForAll() => Gather([]);

    /// <summary>Each rank computes rows for its part of the items, and all get every row, in the items' order.</summary>
    internal float[][] Divide<T>(IReadOnlyList<T> items, Func<IReadOnlyList<T>, float[][]> rowsOf)
    {
        if (Count == 1)
            return rowsOf(items);

        // Dealt in turn, because neighbours tend to cost alike.
        var dealt = Exchange(rowsOf([.. items.Where((_, index) => index % Count == Rank)]));
        return [.. items.Select((_, index) => dealt[index % Count][index / Count])];
    }

    /// <summary>
    /// The place that one of this rank's pieces of a batch has among the pieces of all ranks. It can make no calls.
    /// </summary>
    internal ProcessGroup Piece(int piece, int pieces) => pieces == 1 ? this : new PieceOfRank(this, piece, pieces);

    private sealed class PieceOfRank(ProcessGroup ranks, int piece, int pieces) : ProcessGroup
    {
        public override int Rank => ranks.Rank * pieces + piece;

        public override int Count => ranks.Count * pieces;

        public override int LocalRank => ranks.LocalRank;

        public override int Cores => Math.Max(1, ranks.Cores / pieces);

        public override void Sum(Span<float> values) => throw new NotSupportedException();

        public override void Broadcast(Span<byte> bytes) => throw new NotSupportedException();

        public override IReadOnlyList<byte[]> Gather(ReadOnlySpan<byte> bytes) => throw new NotSupportedException();
    }

    private sealed class OneProcess : ProcessGroup
    {
        public override int Rank => 0;

        public override int Count => 1;

        public override int LocalRank => 0;

        public override int Cores => Threads.Count;

        public override void Sum(Span<float> values) { }

        public override void Broadcast(Span<byte> bytes) { }

        public override IReadOnlyList<byte[]> Gather(ReadOnlySpan<byte> bytes) => [bytes.ToArray()];
    }
}
