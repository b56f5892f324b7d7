using EegFoundation.Objectives;
using EegFoundation.Runtime;
using TorchSharp.Modules;

namespace EegFoundation.Tests.Training;

/// <summary>Fits a line to each window's first samples: an objective of a user's own, with a matrix and a bias one layer apart.</summary>
internal sealed class ToyObjective : Objective
{
    public ToyObjective()
        : base("toy")
    {
        register_parameter("weight", new Parameter(tensor(new[] { 0.5f, -1, 2, 0.1f }, [2, 2])));
        register_parameter("bias", new Parameter(tensor(new[] { 1f, -1 })));
    }

    /// <summary>The calls, from 1, whose loss is NaN.</summary>
    public Func<int, bool> Diverges { get; init; } = _ => false;

    /// <summary>Multiplies the loss of a call.</summary>
    public Func<int, double> Scale { get; init; } = _ => 1;

    /// <summary>The memory that a batch takes.</summary>
    public Func<TrainingBatch, long> Bytes { get; init; } = _ => 0;

    public List<bool> Applied { get; } = [];

    public static Tensor Loss(nn.Module line, Tensor samples) =>
        nn
            .functional.linear(samples.select(1, 0).narrow(1, 0, 2), line.get_parameter("weight")!, line.get_parameter("bias"))
            .Plus(-3)
            .Squared()
            .mean();

    public override IReadOnlyDictionary<string, Tensor> Losses(TrainingBatch batch)
    {
        using var room = empty([Bytes(batch)], ScalarType.Byte);
        int call = Applied.Count + 1;
        return new Dictionary<string, Tensor>
        {
            ["fit"] = Loss(this, batch.Eeg.Samples).Times(Diverges(call) ? double.NaN : Scale(call)),
        };
    }

    public override int CountTokens(int channels, int samples) => 1;

    public override int LayersAbove(string parameterName) => parameterName == "weight" ? 1 : 0;

    public override IReadOnlyDictionary<string, double> AfterStep(bool applied)
    {
        Applied.Add(applied);
        return base.AfterStep(applied);
    }
}
