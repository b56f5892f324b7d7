using System.Diagnostics;
using EegFoundation.Decoding;
using EegFoundation.Decoding.Fitting;
using EegFoundation.Decoding.Layouts;
using EegFoundation.Decoding.Numerics;
using EegFoundation.Decoding.Views;
using EegFoundation.Evaluation;
using EegFoundation.Exporting;
using EegFoundation.Signals.Datasets;
using EegFoundation.Training;

namespace EegFoundation;

/// <summary>
/// The outputs of fine-tuned networks as a view. There is one for each left-out fold, and new windows get their mean.
/// </summary>
internal sealed class NetworkView : ITrainedView
{
    private const string Prefix = "network-";
    private const int MostValues = 1 << 26;

    // The first steps also choose kernels, and tell nothing of the pace.
    private const int WarmSteps = 2,
        TimedSteps = 4;

    private readonly EegModel? _start;
    private readonly TimeSpan _time;
    private EegModel[] _networks = [];

    /// <param name="name">Of the view.</param>
    /// <param name="start">What each network starts from.</param>
    /// <param name="time">For all the folds together.</param>
    public NetworkView(string name, EegModel start, TimeSpan time) => (Name, _start, _time) = (name, start, time);

    private NetworkView(string name, EegModel[] networks) => (Name, _networks) = (name, networks);

    public string Name { get; }

    public bool AnyMontage { get; init; }

    public SeenData Seen => (_start ?? _networks[0]).Seen;

    /// <summary>Null if the folder holds no networks.</summary>
    public static NetworkView? Restore(string name, string folder) =>
        Directory.Exists(folder) && Directory.GetDirectories(folder, $"{Prefix}*") is [_, ..] found
            ? new(name, [.. found.Select((_, fold) => EegModel.Load(Path.Combine(folder, $"{Prefix}{fold}")))])
            : null;

    public void Train(TrainingSet set, CancellationToken cancellation)
    {
        var clock = Stopwatch.StartNew();
        int values = set.Examples.Max(example => example.Window.SampleCount * example.Window.Recording.Montage.Count);
        int[] rows = set.Judges(Enumerable.Range(0, set.Examples.Count), set.FinalStage).Spread(MostValues / values);
        var examples = Reprepared.Of([.. rows.Select(row => set.Examples[row])], _start!.Recipe with { Targets = default });
        _networks = new EegModel[set.FinalStage];
        for (int fold = 0; fold < _networks.Length; fold++)
        {
            var training = new ExampleSet(
                set.Examples.Task,
                examples.Where((_, index) => set.Grouping.Folds[rows[index]] != fold),
                []
            );
            _networks[fold] = Tune(new(training), (_time - clock.Elapsed) / (_networks.Length - fold), fold, cancellation);
        }
    }

    public float[][] Features(IReadOnlyList<Trial> trials, float[] learnt)
    {
        float[][] rows = new float[trials.Count][];
        foreach (var same in trials.Index().GroupBy(each => each.Item.Fold))
        {
            var networks = same.Key is >= 0 and int fold ? [_networks[fold]] : _networks;
            float[][][] outputs =
            [
                .. networks.Select(network =>
                    EmbeddingView.Run(network, [.. same.Select(each => each.Item)], network.Head!.call)
                ),
            ];
            foreach (var (each, row) in same.Zip(NetworkRows.MeanOutputs(outputs)))
                rows[each.Index] = row;
        }

        return rows;
    }

    public void Store(string folder, double windowSeconds)
    {
        foreach (var (fold, network) in _networks.Index())
            network.SaveWithExport(Path.Combine(folder, $"{Prefix}{fold}"), windowSeconds);
    }

    /// <summary>
    /// With the usual options. If their pace shows that they would take too long, it starts again with the steps that fit.
    /// </summary>
    private EegModel Tune(DataSplit split, TimeSpan time, int seed, CancellationToken cancellation)
    {
        var clock = Stopwatch.StartNew();
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var (warm, fitting) = (TimeSpan.Zero, 0);
        void Watch(TrainingProgress now)
        {
            if (now.Step == WarmSteps)
                warm = clock.Elapsed;
            if (now.Step != WarmSteps + TimedSteps)
                return;
            var pace = (clock.Elapsed - warm) / TimedSteps;
            fitting = (int)Math.Clamp((time - clock.Elapsed - warm) / pace, 1, now.TotalSteps);
            if (clock.Elapsed + pace * (now.TotalSteps - now.Step) > time)
                stop.Cancel();
        }

        var options = new FineTuningOptions { Seed = seed };
        try
        {
            return FineTuner.Run(_start!, split, options, new Relay<TrainingProgress>(Watch), stop.Token);
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            return FineTuner.Run(_start!, split, options with { Steps = fitting }, progress: null, cancellation);
        }
    }
}
