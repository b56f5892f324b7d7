using EegFoundation.Encoders.UniEeg;
using EegFoundation.Layers;
using EegFoundation.Pretraining.UniEeg;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;
using static EegFoundation.Tests.Encoders.UniEegTests;

namespace EegFoundation.Tests.Pretraining;

public class UniEegPretrainingTests : TorchTest
{
    private static readonly Window Example = Recipe.UniEeg.Apply(Samples.Simulate(0)).Windows(4)[1];

    [Theory]
    [InlineData(MaskAxis.TimeFrequency, 5)]
    [InlineData(MaskAxis.TimeFrequency, 50)]
    [InlineData(MaskAxis.Time, 25)]
    [InlineData(MaskAxis.Frequency, 10)]
    public void The_three_images_agree_with_the_mask_on_each_axis_and_patch_size(MaskAxis axis, int patchSize)
    {
        using var encoder = (Narrow with { PatchSize = patchSize }).CreateEncoder();

        var images = new UniEegPretraining { MaskAxis = axis, MaskRatio = axis == MaskAxis.Frequency ? 0.6 : 0.5 }.Reconstruct(
            encoder,
            Example
        );

        images.Select(image => image.Channel).Should().Equal("C3", "Cz", "C4");
        var pixels = images[0]
            .Original.SelectMany(row => row)
            .Zip(images[0].Masked.SelectMany(row => row), images[0].Rebuilt.SelectMany(row => row))
            .ToArray();
        pixels.Count(pixel => float.IsNaN(pixel.Second)).Should().Be(axis == MaskAxis.Frequency ? 3000 : 2500);
        pixels
            .All(pixel =>
                float.IsNaN(pixel.Second)
                    ? float.IsFinite(pixel.Third)
                    : pixel.First == pixel.Second && pixel.First == pixel.Third
            )
            .Should()
            .BeTrue();
        string[] rows = [.. images[0].Masked.Select(row => string.Concat(row.Select(value => float.IsNaN(value) ? 'x' : '.')))];
        (rows.Distinct().Count() == 1).Should().Be(axis == MaskAxis.Time || patchSize == 50);
        rows.All(row => row.Distinct().Count() == 1).Should().Be(axis == MaskAxis.Frequency);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Hidden_pixels_reach_no_prediction_and_the_encoder_gets_mask_tokens_only_if_asked(bool maskTokens)
    {
        using var scope = NewDisposeScope();
        using var encoder = new UniEegEncoder(Narrow with { MaskTokensInEncoder = maskTokens });
        var (visible, hidden) = new UniEegPretraining().DrawMasks(encoder, [1, 2], CPU);
        var patches = randn(2, 8, 625);
        long encoded = 0;
        (
            (TransformerStack)encoder.named_children().Single(child => child.name == "transformer").module
        ).register_forward_pre_hook(
            (_, tokens, mask) =>
            {
                encoded = tokens.shape[1];
                return null;
            }
        );

        Difference(
                encoder.PredictHidden(patches.With(hidden, randn(2, 6, 625)), visible, hidden),
                encoder.PredictHidden(patches, visible, hidden)
            )
            .Should()
            .Be(0);
        encoded.Should().Be(1 + (maskTokens ? 8 : 2));
    }

    [Fact]
    public void The_loss_is_the_mean_squared_error_of_the_hidden_patches_and_crops_change_it()
    {
        using var scope = NewDisposeScope();
        using var encoder = new UniEegEncoder(Narrow);
        var batch = new Objectives.TrainingBatch(RandomBatch(channels: 1), [0, 1], Seed: 0);
        var method = new UniEegPretraining { ShortestCrop = 1 };
        float Loss(UniEegPretraining each) =>
            each.CreateStages(encoder)[0].Objective.Losses(batch)["reconstruction"].item<float>();

        var (visible, hidden) = method.DrawMasks(encoder, [.. batch.WindowSeeds.Select(seed => Seeds.Mix(seed, 0))], CPU);
        var patches = encoder.Images.ToPatches(encoder.Images.Of(batch.Eeg.Samples.squeeze(1)));
        float expected = encoder
            .PredictHidden(patches, visible, hidden)
            .ToFloats()
            .Minus(patches.At(hidden).ToFloats())
            .Average(error => error * error);

        Loss(method).Should().BeApproximately(expected, 1e-5f);
        Loss(new()).Should().NotBeApproximately(expected, 1e-3f);
    }

    [Fact]
    public void PCA_targets_restore_patches_that_lie_in_their_span()
    {
        using var scope = NewDisposeScope();
        using var pca = new PatchPca(pixels: 9, components: 2);
        var patches = randn(40, 2).matmul(randn(2, 9)).Plus(3);

        pca.FitOnce(patches);
        pca.FitOnce(randn(40, 9));

        Difference(pca.Restore(pca.Project(patches)), patches).Should().BeLessThan(1e-4);
        pca.Project(patches)
            .Squared()
            .mean()
            .item<float>()
            .Should()
            .BeApproximately(patches.Minus(patches.mean([0])).Squared().mean().item<float>(), 1e-4f);
    }

    [SkippableTheory]
    [InlineData(null)]
    [InlineData(32)]
    public async Task On_a_held_out_person_it_rebuilds_better_than_each_frequencys_mean(int? components)
    {
        PreparedRecording Open(int subject) =>
            KnownDataset.RecogniseAndPrepare(
                Recording.Open(Outside.Data("data", "eegmat", $"Subject0{subject}_2.edf")),
                Recipe.UniEeg
            );
        var options = QuickPretraining with
        {
            Steps = 250,
            BatchSize = 32,
            WindowSeconds = 4,
            LearningRate = 3e-3,
            Method = null,
            OutputFolder = Folder.Root,
        };
        (
            await Pretrainer.RunAsync(
                Narrow with
                {
                    PcaComponents = components,
                },
                new(Enumerable.Range(1, 3).Select(Open)),
                options
            )
        ).Dispose();
        using var model = EegModel.Load(Folder.Root);
        ImageReconstruction[] Images(IEnumerable<int> subjects) =>
            [
                .. subjects
                    .SelectMany(subject => Open(subject).Windows(4).Take(4))
                    .SelectMany((window, seed) => new UniEegPretraining().Reconstruct(model.Encoder, window, seed)),
            ];

        var (seen, heldOut) = (Images([1, 2, 3]), Images([5, 6]));

        float[] means = [.. Enumerable.Range(0, 50).Select(row => seen.Average(image => image.Original[row].Average()))];
        var hidden =
            from image in heldOut
            from row in Enumerable.Range(0, 50)
            from column in Enumerable.Range(0, 100)
            where float.IsNaN(image.Masked[row][column])
            select (
                Model: image.Rebuilt[row][column] - image.Original[row][column],
                Mean: means[row] - image.Original[row][column]
            );
        Samples
            .Rms(hidden.Select(error => error.Model))
            .Should()
            .BeLessThan(0.97 * Samples.Rms(hidden.Select(error => error.Mean)));
    }

    [SkippableFact]
    public void An_image_MAE_gives_the_encoder_its_weights_and_another_size_is_refused()
    {
        using var scope = NewDisposeScope();
        var saved = Outside.PythonJson(
            """
            import torch
            shapes = {"cls_token": [1, 1, 32], "pos_embed": [1, 197, 32], "patch_embed.proj.weight": [32, 3, 16, 16], "patch_embed.proj.bias": [32], "mask_token": [1, 1, 8]}
            for name, shape in {"norm": [32], "blocks.0.norm1": [32], "blocks.0.attn.qkv": [96, 32], "blocks.0.attn.proj": [32, 32], "blocks.0.norm2": [32],
                                "blocks.0.mlp.fc1": [128, 32], "blocks.0.mlp.fc2": [32, 128], "decoder_embed": [8, 32]}.items():
                shapes |= {name + ".weight": shape, name + ".bias": shape[:1]}
            w = {key: torch.rand(shape) for key, shape in shapes.items()}
            torch.save({"model": w}, sys.argv[1])
            print(json.dumps({"qkv": w["blocks.0.attn.qkv.weight"].flatten().tolist(), "grey": w["patch_embed.proj.weight"].sum([1, 2, 3]).tolist()}))
            """,
            Folder["mae.pth"]
        );
        var method = new UniEegPretraining { ImageCheckpoint = Folder["mae.pth"] };
        using var encoder = Narrow.CreateEncoder();

        method.CreateStages(encoder);

        encoder.state_dict()["transformer.blocks.0.attn.qkv.weight"].ToFloats().Should().Equal(saved.As<float[]>("qkv"));
        Samples
            .LargestDifference(encoder.state_dict()["patch_embed.weight"].sum(1).ToFloats(), saved.As<float[]>("grey"))
            .Should()
            .BeLessThan(2, "an even patch gives about 384 either way");
        method
            .Invoking(m => m.CreateStages((Narrow with { Layers = 2 }).CreateEncoder()))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*mae.pth does not fit*missing: transformer.blocks.1*");
    }

    [Fact]
    public void Every_sound_electrode_is_an_example_and_one_band_cannot_be_masked_by_frequency()
    {
        using var encoder = (Narrow with { PatchSize = 50 }).CreateEncoder();
        var examples = new UniEegPretraining().ExamplesOf(SimulatedWith(Recipe.UniEeg).Windows(4));

        examples.Should().HaveCount(6 * (3 + 5 + 3 + 5));
        new BatchLoader(examples)
            .Read()
            .First()
            .Windows.Select(window => window.Recording.Montage)
            .Distinct()
            .Should()
            .HaveCount(2);
        new UniEegPretraining { MaskAxis = MaskAxis.Frequency }
            .Invoking(m => m.CreateStages(encoder))
            .Should()
            .Throw<ArgumentException>()
            .WithMessage("MaskAxis must be*");
    }
}
