using EegFoundation.Pretraining.UniEeg;
using EegFoundation.Signals.Datasets;

namespace EegFoundation.Benchmarks;

/// <summary>UniEEG's error on hidden patches of recordings that it never saw, beside that of predicting each frequency's mean.</summary>
internal static class ReconstructionBenchmark
{
    private const int Windows = 100;

    public static void Run(string checkpoint, string training, string heldOut)
    {
        using var model = EegModel.Load(checkpoint);
        var images = Reconstruct(model, heldOut);
        double[] trainingMeans = RowMeans(Reconstruct(model, training)),
            heldOutMeans = RowMeans(images);
        double Error(Func<ImageReconstruction, int, int, double> predict) =>
            (
                from image in images
                from row in Enumerable.Range(0, image.Original.Count)
                from column in Enumerable.Range(0, image.Original[row].Length)
                where float.IsNaN(image.Masked[row][column])
                select Math.Pow(predict(image, row, column) - image.Original[row][column], 2)
            ).Average();
        var visibleMeans = images.ToDictionary(
            image => image,
            image =>
                image
                    .Masked.Select((row, index) => row.Where(float.IsFinite).DefaultIfEmpty((float)heldOutMeans[index]).Average())
                    .ToArray()
        );

        Console.WriteLine(
            $"{images.Length} images: model {Error((image, row, column) => image.Rebuilt[row][column]):0.000}; each frequency's mean over the training data "
                + $"{Error((_, row, _) => trainingMeans[row]):0.000}, over the held-out data {Error((_, row, _) => heldOutMeans[row]):0.000}, "
                + $"over the image's visible patches {Error((image, row, _) => visibleMeans[image][row]):0.000}"
        );
    }

    private static ImageReconstruction[] Reconstruct(EegModel model, string shards)
    {
        var all = Corpus.Open(shards).Windows(model.WindowSeconds);
        return
        [
            .. Enumerable
                .Range(0, Windows)
                .SelectMany(i => new UniEegPretraining().Reconstruct(model.Encoder, all[i * all.Count / Windows], seed: i)),
        ];
    }

    private static double[] RowMeans(ImageReconstruction[] images) =>
        [.. images[0].Original.Select((_, row) => images.Average(image => (double)image.Original[row].Average()))];
}
