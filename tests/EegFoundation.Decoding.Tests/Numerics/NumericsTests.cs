using System.Text.Json;
using EegFoundation.Decoding.Fitting;
using EegFoundation.Decoding.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace EegFoundation.Decoding.Tests.Numerics;

public class NumericsTests
{
    [Fact]
    public void The_logarithm_equals_that_of_a_general_solver_at_any_size_rank_and_scale()
    {
        var random = new Random(1);
        foreach (int size in new[] { 1, 2, 3, 8, 19, 32 })
        {
            Matrix<double>[] matrices =
            [
                .. Enumerable
                    .Range(0, MatrixLanes.Count)
                    .Select(lane =>
                    {
                        var signal = Matrix<double>.Build.Random(size, 1 + random.Next(2 * size), new Normal(random));
                        return signal.TransposeAndMultiply(signal) * Math.Pow(10, 2 * (lane % 8) - 6);
                    }),
            ];
            float[] logs = new float[matrices.Length * size * size];
            MatrixLanes.From([.. matrices.SelectMany(matrix => matrix.ToRows())], size).Shrink(0.05f).Log().CopyTo(logs);

            foreach (var (matrix, log) in matrices.Zip(logs.Chunk(size * size)))
            {
                var parts = matrix.Shrunk(0.05).Evd(Symmetricity.Symmetric);
                var expected =
                    parts.EigenVectors
                    * Matrix<double>.Build.DenseDiagonal(size, size, i => Math.Log(parts.D[i, i]))
                    * parts.EigenVectors.Transpose();
                Samples.LargestDifference(log, expected.ToRows()).Should().BeLessThan(5e-4, $"at the size {size}");
            }
        }
    }

    [SkippableFact]
    public void Ridge_solutions_equal_scikit_learns_for_tall_wide_rank_deficient_and_one_feature_tables()
    {
        using var folder = new TempFolder();
        (int Rows, int Width, int Rank)[] shapes = [(150, 20, 20), (30, 90, 90), (100, 40, 3), (25, 1, 1)];
        double[] penalties = [3, 0.01];
        var random = new Random(2);
        var found = new List<float[]>();
        foreach (var (index, (rows, width, rank)) in shapes.Index())
        {
            var x =
                Matrix<double>.Build.Random(rows, rank, new Normal(random))
                    * Matrix<double>.Build.Random(rank, width, new Normal(random))
                    / Math.Sqrt(rank)
                + 0.5;
            var table = new FeatureTable(rows, width);
            float[] y = Samples.Noise(rows, index, 1),
                weights = new float[rows * RidgePath.Columns];
            float[] own = [.. y.Select((_, row) => row % 5 == 0 ? 0 : 1 + row % 3f)];
            for (int row = 0; row < rows; row++)
            {
                x.ToRows().AsSpan(row * width, width).CopyTo(table[row]);
                (weights[row * RidgePath.Columns], weights[row * RidgePath.Columns + 11]) = (1f / rows, own[row] / own.Sum());
            }

            folder.Write($"{index}", [x.ToRows(), y, own]);
            var path = new RidgePath(table, weights, y);
            foreach (double penalty in penalties)
            {
                var solution = path.Solve(penalty, tolerance: 1e-6);
                float mean = y.Zip(own, (target, weight) => target * weight).Sum() / own.Sum();
                found.Add(
                    [
                        .. Column(solution.Weights, 11),
                        .. Column(path.Predict(solution), 11).Take(rows).Select(score => score + mean),
                    ]
                );
            }
        }

        var expected = Outside
            .PythonJson(
                """
                import numpy as np
                from sklearn.linear_model import Ridge
                out = []
                for index, (rows, width) in enumerate(json.loads(sys.argv[2])):
                    x, y, w = np.split(np.fromfile(f"{sys.argv[1]}/{index}", "f4").astype("f8"), [rows * width, rows * width + rows])
                    for penalty in (3, 0.01):
                        model = Ridge(penalty, solver="svd").fit(x.reshape(rows, width), y, w / w.sum())
                        out.append([*model.coef_, *model.predict(x.reshape(rows, width))])
                print(json.dumps(out))
                """,
                folder.Root,
                JsonSerializer.Serialize(shapes.Select(shape => new[] { shape.Rows, shape.Width }))
            )
            .Deserialize<float[][]>()!;
        expected.Should().HaveCount(found.Count);
        foreach (var (ours, theirs) in found.Zip(expected))
            Samples.LargestDifference(ours, theirs).Should().BeLessThan(2e-4);
    }

    [Fact]
    public void Sharpness_finds_the_factor_that_the_labels_were_drawn_with()
    {
        var random = new Random(3);
        (float[], double)[] cases =
        [
            .. Enumerable
                .Range(0, 6000)
                .Select(_ => (float)Normal.Sample(random, 0, 0.3))
                .Select(score => (new[] { score }, random.NextDouble() < 1 / (1 + Math.Exp(-2 * 2.5 * score)) ? 1.0 : 0)),
        ];
        Sharpness.Of(new([0.5, 0.5]), cases).Should().BeApproximately(2.5, 0.15);

        // Four right answers are worth the probability 5/6, not certainty.
        double few = Sharpness.Of(new([0.5, 0.5]), [([1], 1), ([1], 1), ([-1], 0), ([-1], 0)]);
        (1 / (1 + Math.Exp(-2 * few))).Should().BeApproximately(5.0 / 6, 1e-3);
    }

    private static IEnumerable<float> Column(float[] values, int column) =>
        values.Where((_, index) => index % RidgePath.Columns == column);
}
