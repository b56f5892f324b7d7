using System.Text.Json;
using EegFoundation.Benchmarking;
using EegFoundation.Evaluation;
using EegFoundation.Runtime;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Tests.Benchmarking;

public class BaselineTests : TorchTest
{
    [SkippableFact]
    public void Paired_tests_agree_with_SciPy()
    {
        int[] sizes = [2, 3, 10, 200];
        double[][][] cases =
        [
            .. sizes.Select(n =>
                new[] { Samples.Noise(n, n), Samples.Noise(n, n + 1) }
                    .Select((side, i) => side.Select(x => x + 9.0 * i).ToArray())
                    .ToArray()
            ),
        ];

        var expected = Outside
            .PythonJson(
                "from scipy.stats import ttest_rel\nprint(json.dumps([list(ttest_rel(*case)) for case in json.loads(sys.argv[1])]))",
                JsonSerializer.Serialize(cases)
            )
            .Deserialize<double[][]>()!;

        foreach (var (test, scipy) in cases.Select(pair => PairedTest.Of(pair[0], pair[1])).Zip(expected))
        {
            test.T.Should().BeApproximately(scipy[0], 1e-9);
            test.P.Should().BeApproximately(scipy[1], 1e-9);
        }
    }

    [Fact]
    public void Holms_correction_and_the_cases_without_a_spread_are_as_worked_by_hand()
    {
        PairedTest
            .Holm([0.04, 0.01, double.NaN, 0.03, 0.6])
            .Select(p => Math.Round(p, 10))
            .Should()
            .Equal(0.09, 0.04, double.NaN, 0.09, 0.6);
        PairedTest.Of([1], [0]).P.Should().Be(double.NaN);
        PairedTest.Of([1, 2], [1, 2]).P.Should().Be(double.NaN);
        PairedTest.Of([1, 2], [0, 1]).P.Should().Be(0);
    }

    [SkippableFact]
    public void The_classical_parts_agree_with_scikit_learn_and_SciPy()
    {
        using var scope = NewDisposeScope();
        var features = randn(30, 12).matmul(randn(12, 12)).to_type(ScalarType.Float64);
        var window = randn(1, 3, 200).to_type(ScalarType.Float64);
        int[] labels = [.. Enumerable.Range(0, 30).Select(i => i % 5 % 3)];
        string input = Folder.Write(
            "input.json",
            JsonSerializer.Serialize(new object[] { features.ToRows(), labels, window[0].ToRows() })
        );

        var expected = Outside.PythonJson(
            """
            import numpy as np, scipy.linalg, scipy.signal
            from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
            from sklearn.linear_model import Ridge
            x, y, window = map(np.array, json.load(open(sys.argv[1])))
            lda = LinearDiscriminantAnalysis("lsqr", "auto", priors=np.ones(3) / 3).fit(x, y)
            standard = (x - x.mean(0)) / x.std(0)
            alpha = np.fft.rfft(window * scipy.signal.get_window("hann", 200))[:, 16:26]
            covariance = (alpha @ alpha.conj().T).real
            logarithm = scipy.linalg.logm(covariance + 1e-4 * np.trace(covariance) / 3 * np.eye(3))
            print(json.dumps({"lda": (lda.decision_function(x) + np.log(3)).ravel().tolist(), "ridge": Ridge(12).fit(standard, y).predict(standard).tolist(),
                              "alpha": logarithm[np.triu_indices(3)].tolist()}))
            """,
            input
        );

        float[] Outputs(Tensor weights) => nn.functional.pad(features, (0, 1), value: 1).matmul(weights).ToFloats();
        Samples
            .LargestDifference(Outputs(LinearModels.ShrinkageLda(features, labels, 3)), expected.As<float[]>("lda"))
            .Should()
            .BeLessThan(1e-4);
        Samples
            .LargestDifference(
                Outputs(LinearModels.Ridge(features, tensor(labels).to_type(ScalarType.Float64))),
                expected.As<float[]>("ridge")
            )
            .Should()
            .BeLessThan(1e-4);
        Samples
            .LargestDifference(ClassicalFeatures.LogCovariance(window, 100).ToFloats()[12..18], expected.As<float[]>("alpha"))
            .Should()
            .BeLessThan(1e-4);
    }

    [Fact]
    public void Ridge_with_more_features_than_examples_solves_its_normal_equations()
    {
        using var scope = NewDisposeScope();
        var (features, targets) = (randn(8, 20).to_type(ScalarType.Float64), randn(8).to_type(ScalarType.Float64));

        var weights = LinearModels.Ridge(features, targets).squeeze(1);

        var residuals = targets.Minus(nn.functional.pad(features, (0, 1), value: 1).matmul(weights));
        var penalty = (weights.narrow(0, 0, 20) * features.var(0, unbiased: false)).Times(20);
        Difference(features.t().matmul(residuals), penalty).Should().BeLessThan(1e-5);
        residuals.sum().item<double>().Should().BeApproximately(0, 1e-9);
    }

    [Fact]
    public void Log_covariance_finds_a_simulated_rhythm_on_electrodes_that_it_was_not_trained_on()
    {
        ExampleSet On(string cap, params int[] seeds) =>
            Hands.Examples(new Corpus(seeds.Select(seed => Recipe.Hear.Apply(Samples.Simulate(seed, cap, seconds: 60)))));

        var scores = Baseline.For(Hands)[0].Score(On("C3 C4 Fz Pz", 0, 1, 2, 3), On("FC3 FC4 CP3 CP4 C5 C6 C1 C2 FCz POz", 4, 5));

        scores.Values["auroc"].Should().BeGreaterThan(0.8);
    }
}
