using EegFoundation.Benchmarking;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using MathNet.Numerics.LinearAlgebra;
using ScottPlot;

namespace EegFoundation.Reports;

public static partial class Figures
{
    /// <summary>Each stage's loss with its terms, and any validation score, from a run's metrics.jsonl.</summary>
    /// <exception cref="EegDataException">The folder has no log, or a damaged one.</exception>
    public static Figure LossCurves(string runFolder) => LossCurves(RunLog.Read(runFolder), task: null);

    internal static Figure LossCurves(LoggedStep[] log, EegTask? task)
    {
        const int MostPoints = 200;
        var panels = new List<Action<Plot>>();
        foreach (var stage in log.GroupBy(step => step.Stage))
        {
            var stretches = stage.Chunk((stage.Count() - 1) / MostPoints + 1).ToArray();
            string[] terms = stage.First().Terms;
            panels.Add(plot =>
            {
                foreach (var (index, name) in terms.Where(_ => terms.Length > 1).Prepend("loss").Index())
                {
                    var means = stretches.Select(steps => steps.Average(step => step.Figures.GetValueOrDefault(name)));
                    plot.Line(
                        stretches.Select(steps => steps.Average(step => step.Step)),
                        means,
                        Style.ColourOf(index),
                        terms.Length > 1 ? name : ""
                    );
                }

                plot.Label(stage.Key, "step", "loss");
                if (terms.Length > 1)
                    plot.LegendOutside();
            });
            if (stage.Where(step => step.Figures.ContainsKey("validation_score")).ToArray() is [_, ..] validated)
            {
                panels.Add(plot =>
                {
                    plot.Line(
                        validated.Select(step => (double)step.Step),
                        validated.Select(step => step.Figures["validation_score"]),
                        Style.ColourOf(2)
                    ).MarkerSize = 4;
                    plot.Label($"{stage.Key}, validation", "step", task switch
                    {
                        null => "score",
                        { Segmentation: not null } => "macro F1",
                        { IsRegression: true } => "minus the root mean squared error",
                        _ => "balanced accuracy",
                    });
                    if (validated.All(step => step.Figures["validation_score"] is >= 0 and <= 1))
                    {
                        plot.Axes.AutoScale();
                        plot.Axes.SetLimitsY(0, 1);
                    }

                    if (task is { IsRegression: false, Segmentation: null })
                        plot.Add.HorizontalLine(1.0 / task.Classes.Count, 1, Style.Grey, LinePattern.Dashed);
                });
            }
        }

        return new("Loss curves", "In a long run each point is the mean of several steps.", (900, 270), 1, panels);
    }

    /// <summary>Vectors, such as those of <see cref="EegModel.Embed"/>, on their two largest principal components.</summary>
    /// <param name="vectors">At least three, of one length.</param>
    /// <param name="labels">What colours each, such as its class or its subject. The eight commonest get a colour.</param>
    public static Figure Embeddings(IReadOnlyList<float[]> vectors, IReadOnlyList<string> labels)
    {
        Check.That(
            vectors.Count >= 3 && vectors.Count == labels.Count,
            $"at least 3, one for each of the {labels.Count} labels",
            vectors.Count,
            "The number of vectors"
        );
        var (points, shares) = PrincipalComponents(vectors);
        string[] named =
        [
            .. labels
                .CountBy(label => label)
                .OrderByDescending(label => label.Value)
                .Take(8)
                .Select(label => label.Key)
                .Order(StringComparer.Ordinal),
        ];
        var groups = points
            .Zip(labels)
            .GroupBy(point => Array.IndexOf(named, point.Second), point => point.First)
            .OrderBy(group => group.Key)
            .ToArray();
        return new(
            "Map of the embeddings",
            "Each point is a window. Two components show only part of what the vectors hold.",
            (700, 440),
            1,
            plot =>
            {
                foreach (var group in groups)
                {
                    var dots = plot.Add.ScatterPoints(
                        group.ToArray(),
                        (group.Key < 0 ? Colors.LightGray : Style.ColourOf(group.Key)).WithAlpha(0.75)
                    );
                    (dots.MarkerSize, dots.LegendText) = (6, group.Key < 0 ? "others" : Style.Plain(named[group.Key]));
                }

                plot.Label(
                    "",
                    FormattableString.Invariant($"first component, {shares[0]:P0} of the variance"),
                    FormattableString.Invariant($"second, {shares[1]:P0}")
                );
                plot.LegendOutside();
            }
        );
    }

    /// <summary>A confusion matrix, coloured by each cell's share of its true class.</summary>
    /// <param name="counts">[true class][predicted class], as in <c>Scores.Confusion</c>.</param>
    /// <param name="classes">Their names.</param>
    /// <param name="title">What was scored.</param>
    public static Figure Confusion(
        IReadOnlyList<IReadOnlyList<int>> counts,
        IReadOnlyList<string> classes,
        string title = "Confusion matrix"
    )
    {
        int size = classes.Count;
        Check.That(
            size > 0 && counts.Count == size && counts.All(row => row.Count == size),
            $"{size} by {size}",
            counts.Count,
            "The counts"
        );
        return new(
            title,
            "Colours are shares of each true class.",
            (Math.Min(950, 250 + 80 * size), Math.Min(850, 130 + 60 * size)),
            1,
            plot =>
            {
                for (int actual = 0; actual < size; actual++)
                {
                    for (int guess = 0, row = size - 1 - actual; guess < size; guess++)
                    {
                        double share = counts[actual][guess] / Math.Max(1.0, counts[actual].Sum());
                        var cell = plot.Add.Rectangle(guess - 0.5, guess + 0.5, row - 0.5, row + 0.5);
                        (cell.FillColor, cell.LineColor) = (Colors.White.MixedWith(Style.ColourOf(0), share), Colors.White);
                        var number = plot.Add.Text(FormattableString.Invariant($"{counts[actual][guess]}"), guess, row);
                        (number.LabelAlignment, number.LabelFontColor) = (
                            Alignment.MiddleCenter,
                            share > 0.6 ? Colors.White : Colors.Black
                        );
                    }
                }

                plot.HideGrid();
                plot.Axes.SetLimits(-0.5, size - 0.5, -0.5, size - 0.5);
                plot.Axes.Left.Name(classes.Reverse().Select(name => Style.Plain(name, 20)));
                plot.Axes.Bottom.Name(classes.Select(name => Style.Plain(name, 12)));
                plot.Label(title, "predicted", "true");
            }
        );
    }

    /// <summary>Every row of a benchmark with its folds, beside chance. Each condition has a panel.</summary>
    public static Figure Comparison(BenchmarkResult result)
    {
        var conditions = BenchmarkTables.BestFirst(result).GroupBy(row => row.Condition).ToArray();
        Check.Positive(conditions.Length, "The number of finished runs");
        var (low, high) = MetricRange(result, result.Rows.SelectMany(row => row.Folds.Values));
        return new(
            "Comparison of the models",
            "Dots are folds, diamonds their means, and the dashed line is chance.",
            (900, 100 + 32 * conditions.Max(rows => rows.Count())),
            1,
            conditions.Select<IGrouping<string?, BenchmarkRow>, Action<Plot>>(rows =>
                plot =>
                {
                    foreach (var (place, row) in rows.Reverse().Index().Where(row => row.Item.Folds.Count > 0))
                    {
                        var colour = Style.ColourOf((int)row.Origin);
                        plot.Add.Markers(
                            row.Folds.Values.ToArray(),
                            row.Folds.Select(_ => (double)place).ToArray(),
                            MarkerShape.FilledCircle,
                            6,
                            colour.WithAlpha(0.5)
                        );
                        plot.Add.Marker(row.Mean, place, MarkerShape.FilledDiamond, 13, colour);
                    }

                    if (result.Chance is { } chance)
                        plot.Add.VerticalLine(chance, 1, Style.Grey, LinePattern.Dashed);
                    plot.Axes.Left.Name(rows.Reverse().Select(row => row.Label));
                    plot.Axes.SetLimits(low, high, -0.6, rows.Count() - 0.4);
                    plot.Label(rows.Key ?? result.Task, result.Metric.Replace('_', ' '));
                }
            )
        );
    }

    /// <summary>Each row's mean against the number of channels kept, from <see cref="Protocol.WithChannelCounts"/>.</summary>
    public static Figure ChannelCurve(BenchmarkResult result)
    {
        var counts = ChannelCounts(result);
        Check.That(counts.Count > 0, "one with channel counts", result.Protocol, "The benchmark's protocol");
        return new(
            "Score against the number of channels",
            "Means over the folds. The dashed line is chance.",
            (800, 380),
            1,
            plot =>
            {
                foreach (var (index, rows) in result.Rows.GroupBy(row => row.Label).Index())
                {
                    plot.Line(
                        rows.Select(row => (double)counts[row.Condition!]),
                        rows.Select(row => row.Mean),
                        Style.ColourOf(index),
                        rows.Key
                    ).MarkerSize = 7;
                }

                if (result.Chance is { } chance)
                    plot.Add.HorizontalLine(chance, 1, Style.Grey, LinePattern.Dashed);
                plot.Axes.Bottom.SetTicks(
                    [.. counts.Values.Select(count => (double)count)],
                    [.. counts.Values.Select(count => $"{count}")]
                );
                var (low, high) = MetricRange(result, result.Rows.Select(row => row.Mean));
                plot.Axes.AutoScale();
                plot.Axes.SetLimitsY(low, high);
                plot.Label(result.Task, "channels", result.Metric.Replace('_', ' '));
                plot.LegendOutside();
            }
        );
    }

    internal static Dictionary<string, int> ChannelCounts(BenchmarkResult result) =>
        result
            .Runs.Where(run => run.Condition == Protocol.ConditionOf(run.TestChannels?.Count ?? 0))
            .DistinctBy(run => run.Condition)
            .ToDictionary(run => run.Condition!, run => run.TestChannels!.Count);

    /// <summary>The points, and each component's share of the variance.</summary>
    internal static (Coordinates[] Points, double[] Shares) PrincipalComponents(IReadOnlyList<float[]> vectors)
    {
        Check.That(
            vectors.All(vector => vector.Length == vectors[0].Length && vector.Length > 1),
            "of one length above 1",
            "not",
            "The vectors"
        );
        var rows = Matrix<double>.Build.DenseOfRows(vectors.Select(vector => vector.Select(value => (double)value)));
        var means = rows.ColumnSums() / rows.RowCount;
        var centred = rows.MapIndexed((_, column, value) => value - means[column]);
        var eigen = centred.TransposeThisAndMultiply(centred).Evd(Symmetricity.Symmetric);
        double[] variances = [.. eigen.EigenValues.Select(value => value.Real)];
        int[] largest = [.. Enumerable.Range(0, variances.Length).OrderByDescending(axis => variances[axis]).Take(2)];
        return (
            [
                .. (centred * eigen.EigenVectors.Column(largest[0])).Zip(
                    centred * eigen.EigenVectors.Column(largest[1]),
                    (x, y) => new Coordinates(x, y)
                ),
            ],
            [.. largest.Select(axis => variances[axis] / Math.Max(variances.Sum(), double.Epsilon))]
        );
    }

    /// <summary>A bounded metric is shown up to its best value and no further, so that small differences look small.</summary>
    private static (double Low, double High) MetricRange(BenchmarkResult result, IEnumerable<double> scores)
    {
        var (low, high) = Style.RangeOf(scores.Append(result.Chance ?? double.NaN));
        return BenchmarkTables.IsError(result.Metric) ? (0, 1.05 * high)
            : result.Metric is "kappa" or "r_squared" ? (Math.Min(0, low) - 0.05, 1)
            : (Math.Max(0, low - 0.05), 1);
    }
}
