using EegFoundation.Evaluation;

namespace EegFoundation.Tests.FrontDoor;

public class LogisticProbeTests : TorchTest
{
    [SkippableTheory]
    [InlineData(2, 0.1)]
    [InlineData(3, 5)]
    public void Probabilities_equal_those_of_scikit_learn(int classes, double c)
    {
        int[] labels = [.. Enumerable.Range(0, 90).Select(i => i % 5 % classes)];
        float[][] features =
        [
            .. labels.Select(
                (label, row) =>
                    Samples
                        .Noise(6, Signals.Seeds.Mix(row))
                        .Select((value, i) => i == 5 ? 3 : 100 + (value + 20 * label * (i % 2)) * (i + 1))
                        .ToArray()
            ),
        ];
        var theirs = Outside.PythonJson(
            """
            import numpy as np
            from sklearn import linear_model, preprocessing
            x, y = preprocessing.scale(np.fromfile(sys.argv[1], "f4").reshape(90, 6).astype(float)), np.arange(90) % 5 % int(sys.argv[2])
            model = linear_model.LogisticRegression(C=float(sys.argv[3]), class_weight="balanced", tol=1e-8, max_iter=1000).fit(x, y)
            print(json.dumps({"probabilities": model.predict_proba(x).flatten().tolist()}))
            """,
            Folder.Write("features", features),
            $"{classes}",
            $"{c}"
        );

        var (weights, biases) = LogisticRegression.Fit(
            features,
            labels,
            [.. labels.CountBy(label => label).Select(count => 90.0 / classes / count.Value)],
            c
        );

        var ours = features
            .Select(row => weights.Zip(biases, (w, bias) => Math.Exp(bias + w.Zip(row, (a, b) => a * b).Sum())).ToArray())
            .SelectMany(odds => odds.Select(one => (float)(one / odds.Sum())));
        Samples.LargestDifference([.. ours], theirs.As<float[]>("probabilities")).Should().BeLessThan(1e-3);
    }

    [Fact]
    public void Features_that_tell_nothing_give_even_odds()
    {
        var (weights, biases) = LogisticRegression.Fit(
            [
                [1],
                [1],
                [1],
                [1],
            ],
            [0, 1, 0, 1],
            [1, 1],
            c: 1
        );

        weights.SelectMany(row => row).Concat(biases).Should().OnlyContain(value => value == 0);
    }
}
