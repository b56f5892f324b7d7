namespace EegFoundation.Decoding.Tests.Decoders;

public class StoredDecoderTests
{
    /// <summary>
    /// The folder was written from simulated people and calibrated, so that every standard view has weights. It must never be
    /// written again.
    /// </summary>
    [Fact]
    public void A_decoder_of_format_1_gives_the_probabilities_that_it_gave()
    {
        var decoder = EegDecoder.Load(Path.Combine(Outside.Repository, "tests", "references", "decoder-1"));
        var study = new Study
        {
            Channels = "C3 C4 Pz",
            Seconds = 2,
            People = 1,
            TrialsEach = 3,
            FirstPerson = 100,
        };

        decoder
            .Predict(study.Epochs)
            .Select(prediction => prediction.Probabilities[1])
            .Should()
            .Equal([0.2290, 0.9765, 0.5287], (found, stored) => Math.Abs(found - stored) < 1e-3);
    }
}
