using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Tests.Checkpoints;

/// <summary>What users stored must keep opening. These files were made from simulated data, and are never made again.</summary>
public class StoredFormatTests : TorchTest
{
    [Fact]
    public void A_shard_and_a_checkpoint_of_format_1_give_the_results_that_they_gave_when_stored()
    {
        string folder = Path.Combine(Outside.Repository, "tests", "references", "format-1");
        var corpus = Corpus.Open(folder);
        using var model = EegModel.Load(folder);

        var scores = model.Evaluate(model.Task!.Examples(corpus));

        corpus.Montages.Should().ContainSingle().Which.Select(channel => channel.Name).Should().Equal("C3", "C4", "Fpz-Cz");
        corpus.Recordings[0].Events.Should().Contain(new EegEvent(2, 2, "left"));
        scores.SeenSubjects.Should().Equal("sub-simulated1");
        Samples
            .LargestDifference(
                [.. scores.Predictions.Select(p => (float)p.Probabilities[0])],
                [0.85040f, 0.77487f, 0.20227f, 0.17655f]
            )
            .Should()
            .BeLessThan(1e-4);
    }

    [Fact]
    public async Task A_shard_with_checksums_verifies_and_a_stopped_run_of_format_1_goes_on_as_it_would_have()
    {
        string references = Path.Combine(Outside.Repository, "tests", "references");
        foreach (string file in Directory.GetFiles(Path.Combine(references, "format-1-checksums")))
            File.Copy(file, Folder[Path.GetFileName(file)]);
        var corpus = Corpus.Open(Folder.Root);
        using var start = EegModel.Load(Path.Combine(references, "format-1"));
        var losses = new List<float>();

        corpus.Verify();
        using var resumed = await FineTuner.RunAsync(
            start,
            new(Hands.Examples(corpus)),
            QuickTuning with { Steps = 4, OutputFolder = Folder.Root, Resume = true },
            new Listener<EegFoundation.Training.TrainingProgress>(step => losses.Add((float)step.Loss))
        );

        Samples.LargestDifference(losses, [0.72025f, 0.70657f]).Should().BeLessThan(1e-4);
    }

    [Fact]
    public void A_shard_with_targets_and_a_segmenter_of_format_1_give_what_they_gave_when_stored()
    {
        string folder = Path.Combine(Outside.Repository, "tests", "references", "format-1-segmenter");
        var recording = Corpus.Open(folder).Recordings.Single();
        using var model = EegModel.Load(folder);

        var events = model.Segment(recording);

        events
            .Select(e => $"{e.Label} {e.OnsetSeconds:0.00} {e.DurationSeconds:0.00}")
            .Should()
            .Equal("stimulus 1.30 0.40", "stimulus 2.70 0.40", "stimulus 3.80 0.40");
        recording.Cleaned!.Read(100, 1)[0][0].Should().Be(-0.037485246f);
        recording.StableSegments.Should().Equal(new Signals.Preprocessing.StableSegment(0, 768, 0));
        model.Recipe.Causal.Should().BeTrue();
    }

    /// <summary>A renamed option or tensor would keep stored checkpoints from opening. New lines may be added.</summary>
    [Theory]
    [MemberData(nameof(Encoders.EncoderContractTests.Models), MemberType = typeof(Encoders.EncoderContractTests))]
    public void Each_presets_options_and_tensors_have_their_recorded_names(string name)
    {
        using var model = EegModel.Create(ModelCatalog.Preset(name));
        var options = System.Text.Json.JsonSerializer.SerializeToElement<object>(model.Encoder.Options, Signals.Json.Options);
        string[] recorded =
        [
            .. File.ReadLines(Path.Combine(Outside.Repository, "tests", "references", "checkpoint-keys.txt"))
                .Where(line => line.StartsWith(name + ' ', StringComparison.Ordinal)),
        ];

        string[] actual =
        [
            $"{name} options {string.Join(' ', options.EnumerateObject().Select(option => option.Name))}",
            .. model
                .Encoder.state_dict()
                .Where(pair => !System.Text.RegularExpressions.Regex.IsMatch(pair.Key, @"blocks\.[1-9]"))
                .Select(pair => $"{name} {pair.Key} [{string.Join(", ", pair.Value.shape)}]"),
        ];

        actual.Should().BeEquivalentTo(recorded);
    }
}
