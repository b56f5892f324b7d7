using EegFoundation.Runtime;
using EegFoundation.Signals;
using TorchSharp.Utils;

namespace EegFoundation.Pretraining;

/// <summary>
/// BENDR-GNN's cluster contrastive loss (equation 3). It draws each window towards the mean of its cluster's memory bank and away from
/// every vector of the other banks. The banks are buffers, so the training state holds them.
/// </summary>
public sealed class ClusterLoss : nn.Module<Tensor, IReadOnlyList<int>, Tensor>
{
    // [cluster, slot, width]
    [ComponentName(Name = "banks")]
    private readonly Tensor _banks;

    [ComponentName(Name = "next_slots")]
    private readonly Tensor _nextSlots;
    private readonly double _temperature;

    /// <summary>Fills the banks with unit vectors from libtorch's global generator.</summary>
    /// <param name="clusters">The banks, at least 2.</param>
    /// <param name="width">Of a window's vector.</param>
    /// <param name="slots">The vectors that each bank remembers.</param>
    /// <param name="temperature">Divides the cosines.</param>
    public ClusterLoss(int clusters, int width, int slots = 1000, double temperature = 0.5)
        : base(nameof(ClusterLoss))
    {
        Check.That(clusters >= 2, "at least 2", clusters);
        Check.Positive(slots);
        Check.Positive(temperature);
        using var drawn = randn(clusters, slots, width);
        (_banks, _nextSlots, _temperature) = (drawn.UnitLength(), zeros(clusters, ScalarType.Int64), temperature);
        RegisterComponents();
    }

    /// <summary>The mean loss of vectors, [window, width], over those whose label is a cluster and not −1; 0 if there are none.</summary>
    public override Tensor forward(Tensor input1, IReadOnlyList<int> input2)
    {
        var (vectors, labels) = (input1, input2);
        CheckLabels(vectors, labels);
        using var scope = NewDisposeScope();
        long clusters = _banks.shape[0];
        bool[] membership =
        [
            .. labels.SelectMany(label => Enumerable.Range(0, (int)clusters).Select(cluster => cluster == label)),
        ];
        var own = tensor(membership, [labels.Count, clusters]).SendTo(vectors.device);

        // [window, cluster, slot]
        var similarities = vectors
            .UnitLength()
            .MatrixTimes(_banks.flatten(0, 1).t())
            .unflatten(1, clusters, -1)
            .Times(1 / _temperature);
        var means = similarities.mean([2]);
        var losses = where(own, means, similarities.logsumexp(2)).logsumexp(1).Minus((means * own).sum(1));
        return losses.MeanWhere(own.any(1), [0]).MoveToOuterDisposeScope();
    }

    /// <summary>Writes labelled vectors over the oldest of their banks. Call it after the backward pass.</summary>
    public void Remember(Tensor vectors, IReadOnlyList<int> labels)
    {
        CheckLabels(vectors, labels);
        using var scope = NewDisposeScope();
        long slots = _banks.shape[1];
        long[] added = new long[_banks.shape[0]];
        var entries = labels
            .Index()
            .Where(pair => pair.Item >= 0)
            .Select(pair => (Window: pair.Index, Label: pair.Item, Turn: added[pair.Item]++))
            .ToList();

        // Only the last of those that would share a slot stay. The next slots are not read, as that would stall a GPU.
        entries.RemoveAll(entry => entry.Turn < added[entry.Label] - slots);
        Tensor[] columns = tensor(
                entries.SelectMany(entry => new[] { entry.Window, entry.Label, entry.Turn }).ToArray(),
                [entries.Count, 3]
            )
            .SendTo(_banks.device)
            .unbind(1);
        var places = _nextSlots
            .index_select(0, columns[1])
            .Plus(columns[2])
            .remainder(HeldWhole(slots))
            .add(columns[1], HeldWhole(slots));
        _banks
            .flatten(0, 1)
            .index_copy_(0, places, vectors.detach().SendTo(_banks.device).UnitLength().index_select(0, columns[0]));
        _nextSlots.copy_(_nextSlots.Plus(tensor(added).SendTo(_banks.device)).remainder(HeldWhole(slots)));
    }

    private void CheckLabels(Tensor vectors, IReadOnlyList<int> labels)
    {
        Check.That(
            labels.Count == vectors.shape[0],
            $"{vectors.shape[0]}, one for each vector",
            labels.Count,
            "The number of labels"
        );
        foreach (int label in labels)
            Check.That(label >= -1 && label < _banks.shape[0], $"from -1 to {_banks.shape[0] - 1}", label, "Each label");
    }
}
