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
}
