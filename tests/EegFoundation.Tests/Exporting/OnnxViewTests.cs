using EegFoundation.Decoding;
using EegFoundation.Encoders;
using EegFoundation.Encoders.Eegnet;
using EegFoundation.Onnx;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Tests.Exporting;

public class OnnxViewTests : TorchTest
{
    [Fact]
    public void A_decoder_predicts_alike_with_its_encoders_on_ONNX_Runtime_and_is_saved_whole_from_there()
    {
        using var hear = ExportContractTests.Create(Small, 4);
        EegDecoder
            .Fit(Hands.Examples(SimulatedWith(Recipe.Fit)), new() { Views = [new EmbeddingView(hear, "hear")] })
            .Save(Folder["fitted"]);
        var decoder = EegDecoder.Load(Folder["fitted"]);
        IView[] views =
        [
            .. decoder.Record.ViewFolders.Select(view => OnnxView.Restore(view.Key, Folder[$"fitted/{view.Value}"])!),
        ];
        var recording = Samples.Simulate(9, Samples.Clinical);
        float[] Probabilities(EegDecoder each) => [.. each.Predict(recording).Select(p => (float)p.Probabilities[0])];

        var deployed = EegDecoder.Load(Folder["fitted"], views);

        views.Should().NotBeEmpty();
        Samples.LargestDifference(Probabilities(deployed), Probabilities(decoder)).Should().BeLessThan(1e-3);
        deployed.Save(Folder["fitted"], overwrite: true);
        deployed.Save(Folder["copy"]);
        Probabilities(EegDecoder.Load(Folder["copy"])).Should().Equal(Probabilities(decoder));
    }

    [Fact]
    public void Fine_tuned_networks_give_the_same_features()
    {
        foreach (int fold in new[] { 0, 1 })
        {
            using var network = ExportContractTests.Create(EegnetOptions.Default, 2, Readout.ChannelMean, "classes");
            network.Save(Folder[$"checkpoints/network-{fold}"]);
        }

        OnnxView.Restore("nets", Folder["checkpoints"]).Should().BeNull("they have no exports yet");
        var view = NetworkView.Restore("nets", Folder["checkpoints"])!;
        view.Store(Folder["stored"], windowSeconds: 2);
        Trial[] trials =
        [
            .. Enumerable.Range(0, 3).Select(seed => new Trial(Samples.Montage(Samples.Central), Samples.Noise(768, seed), 128)),
        ];
        float[] Features(IView each) => [.. each.Features(trials, []).SelectMany(row => row)];

        Samples
            .LargestDifference(Features(OnnxView.Restore("nets", Folder["stored"])!), Features(view))
            .Should()
            .BeLessThan(1e-4);
    }
}
