using System.Text.Json.Nodes;
using EegFoundation.Checkpoints;
using EegFoundation.Encoders.Bendr;
using EegFoundation.Pretraining.Bendr;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Training;

namespace EegFoundation.Tests.FrontDoor;

public class OlderRunTests : TorchTest
{
    private readonly Corpus _corpus = new([Recipe.Bendr.Apply(Samples.Simulate(0))]);

    [Fact]
    public async Task Pretraining_that_an_older_release_began_goes_on_with_its_defaults_through_any_number_of_stops()
    {
        var then = new PretrainingOptions { Steps = 4, Method = new BendrPretraining { ClusterWeight = 0 } };
        var today = ModelCatalog.PretrainingOptionsOf("bendr") with { Steps = 4, OutputFolder = Folder.Root, Resume = true };
        await StopAt(1, new BendrOptions(), then with { OutputFolder = Folder.Root });
        ForgetNewerOptions();

        await FluentActions
            .Awaiting(() => Pretrainer.RunAsync(BendrOptions.Small, _corpus, today with { LearningRate = 0.007 }))
            .Should()
            .ThrowAsync<EegDataException>()
            .WithMessage("*: training.learning_rate was 0.001 and is 0.007. *");
        await StopAt(2, BendrOptions.Small, today);
        using var resumed = await Pretrainer.RunAsync(BendrOptions.Small, _corpus, today);

        using var unbroken = await Pretrainer.RunAsync(new BendrOptions(), _corpus, then);
        resumed.Encoder.Options.Should().Be(new BendrOptions());
        WeightsOf(resumed.Encoder).Should().Equal(WeightsOf(unbroken.Encoder));
    }

    private async Task StopAt(int step, BendrOptions model, PretrainingOptions options)
    {
        using var stop = new CancellationTokenSource();
        var stopper = new Listener<TrainingProgress>(progress =>
        {
            if (progress.Step == step)
                stop.Cancel();
        });
        await FluentActions
            .Awaiting(() => Pretrainer.RunAsync(model, _corpus, options, stopper, stop.Token))
            .Should()
            .ThrowAsync<OperationCanceledException>();
    }

    private void ForgetNewerOptions()
    {
        using var scope = NewDisposeScope();
        string file = new CheckpointFolder(Folder.Root).StateFile;
        var (tensors, metadata) = SafeTensors.Read(file);
        var settings = JsonNode.Parse(metadata["settings"])!;
        settings["model"]!.AsObject().Remove("normalised_blocks").Should().BeTrue();
        settings["pretraining"]!.AsObject().Remove("waveform_weight").Should().BeTrue();
        metadata["settings"] = settings.ToJsonString();
        using var stream = File.Create(file);
        SafeTensors.Write(stream, tensors, metadata);
    }
}
