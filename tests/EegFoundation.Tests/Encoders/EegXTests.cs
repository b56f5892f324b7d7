using EegFoundation.Encoders.EegX;
using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Signals.Channels;
using EegFoundation.Tokenizers;
using MathNet.Numerics.Statistics;

namespace EegFoundation.Tests.Encoders;

public class EegXTests : TorchTest
{
    [Theory]
    [InlineData(512, new[] { 0, 96, 192, 288, 384 })]
    [InlineData(256, new[] { 0, 96, 128 })]
    [InlineData(100, new[] { 0 })]
    public void Patches_overlap_by_32_samples_and_reach_the_end(int samples, int[] starts)
    {
        using var tokenizer = new SpectrogramTokenizer(128, 32, 8);

        tokenizer.PatchStarts(samples).Should().Equal(starts);
    }

    [SkippableFact]
    public void Magnitudes_are_those_of_SciPys_STFT_and_tokens_a_linear_map_of_them()
    {
        using var scope = NewDisposeScope();
        using var tokenizer = new SpectrogramTokenizer(128, 32, 8, logarithmic: false);
        var batch = RandomBatch(channels: 1, samples: 512, batch: 1);
        var theirs = Outside.PythonJson(
            """
            import numpy as np, scipy.signal
            spectra = scipy.signal.stft(np.fromfile(sys.argv[1], "f4"), nperseg=128, noverlap=32, boundary=None)[2]
            print(json.dumps({"amplitudes": (2 * abs(spectra.T)).flatten().tolist()}))
            """,
            Folder.Write("signal", [batch.Samples.ToFloats()])
        );

        Samples
            .LargestDifference(tokenizer.Magnitudes(batch).ToFloats(), theirs.As<float[]>("amplitudes"))
            .Should()
            .BeLessThan(1e-6);
        Difference(tokenizer.call(new(batch.Samples.Times(-3), batch.Montage)), tokenizer.call(batch).Times(3))
            .Should()
            .BeLessThan(1e-5);
    }

    [Fact]
    public void The_location_code_is_equation_3()
    {
        using var scope = NewDisposeScope();
        using var embedding = new LocationEmbedding(8);
        var (right, front) = Scalp.Flatten(Samples.Montage("F4")[0].Electrode.Position);
        var (u, v, slow) = (2 * right, 2 * front, Math.Pow(1000, -0.5));

        double[] expected =
        [
            .. new[] { u, v, u * slow, v * slow }.SelectMany(angle => new[] { Math.Sin(angle), Math.Cos(angle) }),
        ];

        (right > 0 && front > 0).Should().BeTrue();
        Samples
            .LargestDifference(embedding.call(Samples.Montage("F4")).ToFloats(), [.. expected.Select(value => (float)value)])
            .Should()
            .BeLessThan(1e-5);
    }

    [Fact]
    public void Similarity_falls_with_distance()
    {
        using var scope = NewDisposeScope();
        using var embedding = new LocationEmbedding(128);
        var montage = new Montage(ChannelDictionary.ElectrodesOf("biosemi64").Select(e => new MontageChannel(e)));
        var vectors = embedding.call(montage);

        float[][] similarities = vectors.matmul(vectors.t()).ToRows();

        foreach (var (channel, row) in montage.Zip(similarities))
        {
            double[] distances = [.. montage.Select(other => other.Electrode.Position.DistanceTo(channel.Electrode.Position))];
            Correlation.Spearman(distances, row.Select(value => (double)value)).Should().BeLessThan(-0.6, channel.Name);
            distances
                .Zip(row)
                .OrderByDescending(pair => pair.Second)
                .Take(3)
                .Should()
                .OnlyContain(pair => pair.First < 0.055, channel.Name);
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Any_position_snaps_to_the_nearest_site_of_the_mesh(bool learned)
    {
        using var scope = NewDisposeScope();
        using var embedding = new LocationEmbedding(16, learned);
        var (x, y, z) = Samples.Montage("C3")[0].Electrode.Position;
        var measured = new Montage([new(new("E1", new(x + 0.002, y - 0.002, z))), new(new("E2", new(x, y + 0.03, z)))]);

        var vectors = embedding.call(measured);

        Difference(vectors[0], embedding.call(Samples.Montage("C3"))[0]).Should().Be(0);
        Difference(vectors[1], vectors[0]).Should().BeGreaterThan(0.1);
        embedding.parameters().Should().HaveCount(learned ? 1 : 0);
        Scalp.Mesh.Count.Should().BeInRange(340, 380, "the paper's mesh has 348 sites");
    }

    [Theory]
    [InlineData(ChannelEmbedding.Location, true)]
    [InlineData(ChannelEmbedding.Learned, true)]
    [InlineData(ChannelEmbedding.None, false)]
    public void Positions_act_through_the_channel_embedding_alone(ChannelEmbedding embedding, bool matter)
    {
        using var scope = NewDisposeScope();
        using var encoder = new EegXOptions { ChannelEmbedding = embedding, Layers = 1 }.CreateEncoder();
        var samples = randn(1, 3, 256);

        double change = Difference(
            encoder.call(new(samples, Samples.Montage("C3 Cz C4"))).Pooled,
            encoder.call(new(samples, Samples.Montage("O1 Oz O2"))).Pooled
        );

        (change > 1e-3).Should().Be(matter);
    }
}
