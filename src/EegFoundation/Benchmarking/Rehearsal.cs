using EegFoundation.Decoding;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;

namespace EegFoundation.Benchmarking;

/// <summary>Finds what would stop a contender in some fold, before hours have gone into the others.</summary>
internal static class Rehearsal
{
    /// <exception cref="EegDataException">Names the model and the fold.</exception>
    public static void Run(Contender contender, IEnumerable<Fold> folds)
    {
        using var fresh = contender is { Pretrained: null, Architecture: { } architecture }
            ? Named(
                $"{contender.Name}",
                () => EegModel.Create(architecture, recipe: contender.Examples[0].Window.Recording.Recipe)
            )
            : null;
        foreach (var fold in folds)
        {
            Named(
                $"{contender.Name}, fold {fold.Name}",
                () => Try(contender, contender.Pretrained ?? fresh, fold.Divide(contender.Examples))
            );
        }
    }

    private static DataSplit Try(Contender contender, EegModel? start, DataSplit split)
    {
        if (start is null)
        {
            EegDecoder.Require(DecoderRuns.TrainingOf(split), contender.Decoder!);
            return split;
        }

        var (training, task) = (split.Training, split.Training.Task);
        if (task is { IsRegression: false, Segmentation: null })
            TaskHeads.BalancingWeights(task.Classes, training.Select(example => example.Target));
        contender.Tuning?.Validate();

        // The cheapest readout still builds the encoder for these layouts, and holds the data to its recipe.
        using var model = TaskModel.Create(
            start,
            split,
            contender.Tuning?.Readout ?? Encoders.Readout.Pooled,
            seed: 0,
            (width, _) => new Heads.RegressionHead(width)
        );
        ModelFit.Require(model.Encoder, model.Recipe, split.Test!.Select(example => example.Window), model.Head);
        return split;
    }

    private static T Named<T>(string what, Func<T> attempt)
    {
        try
        {
            return attempt();
        }
        catch (EegDataException error)
        {
            throw new EegDataException($"{what}: {error.Message}", error);
        }
    }
}
