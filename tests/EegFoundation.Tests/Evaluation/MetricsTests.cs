using EegFoundation.Evaluation;

namespace EegFoundation.Tests.Evaluation;

public class MetricsTests : TorchTest
{
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void Class_metrics_equal_scikit_learns(int index)
    {
        var reference = Outside.Reference("metrics.json").GetProperty("classification")[index];
        var (truth, predicted) = (reference.As<int[]>("truth"), reference.As<int[]>("predicted"));
        (string Name, double Value)[] ours =
        [
            ("accuracy", Metrics.Accuracy(truth, predicted)),
            ("balanced_accuracy", Metrics.BalancedAccuracy(truth, predicted)),
            ("macro_f1", Metrics.MacroF1(truth, predicted)),
            ("weighted_f1", Metrics.WeightedF1(truth, predicted)),
            ("kappa", Metrics.Kappa(truth, predicted)),
            ("auroc", Metrics.Auroc(truth, reference.As<double[][]>("scores"))),
        ];

        foreach (var (name, value) in ours)
            value.Should().BeApproximately(reference.As<double>(name), 1e-12, name);
    }

    [Fact]
    public void Regression_metrics_equal_scikit_learns()
    {
        var reference = Outside.Reference("metrics.json").GetProperty("regression");
        var (truth, predicted) = (reference.As<double[]>("truth"), reference.As<double[]>("predicted"));

        Metrics.MeanAbsoluteError(truth, predicted).Should().BeApproximately(reference.As<double>("mean_absolute_error"), 1e-12);
        Metrics
            .RootMeanSquaredError(truth, predicted)
            .Should()
            .BeApproximately(reference.As<double>("root_mean_squared_error"), 1e-12);
        Metrics.RSquared(truth, predicted).Should().BeApproximately(reference.As<double>("r_squared"), 1e-12);
    }

    [Fact]
    public void A_class_that_is_only_predicted_counts_in_F1_but_not_in_balanced_accuracy()
    {
        int[] truth = [0, 0],
            predicted = [0, 2];

        Metrics.BalancedAccuracy(truth, predicted).Should().Be(0.5);
        Metrics.MacroF1(truth, predicted).Should().BeApproximately(1 / 3.0, 1e-12);
        Metrics
            .Auroc(
                truth,
                [
                    [0.9, 0.1],
                    [0.2, 0.8],
                ]
            )
            .Should()
            .Be(double.NaN);
    }

    [Theory]
    [InlineData("rest", "rest")]
    [InlineData("-1", "-1")]
    [InlineData("=SUM(A1)", "'=SUM(A1)")]
    [InlineData("a\t\"b\"", "\"a\t\"\"b\"\"\"")]
    public void A_label_stays_one_cell_of_text_in_an_events_table(string label, string cell)
    {
        var prediction = new Prediction(Simulated.Recordings[0].WindowAt(1.5, 2)!, ["other", label], [0, MathF.Log(3)]);

        ResultFiles.ToEventsTsv([prediction]).Should().Be($"onset\tduration\ttrial_type\tprobability\n1.5\t2\t{cell}\t0.7500\n");
    }

    [SkippableFact]
    public void NumPy_reads_the_vectors()
    {
        ResultFiles.WriteNpy(
            Folder["x.npy"],
            [
                [1, 2, 3],
                [4, 5, 6.5f],
            ]
        );

        Outside
            .Python("-c", "import sys, numpy; x = numpy.load(sys.argv[1]); print(x.dtype, x.tolist())", Folder["x.npy"])
            .Trim()
            .Should()
            .Be("float32 [[1.0, 2.0, 3.0], [4.0, 5.0, 6.5]]");
    }
}
