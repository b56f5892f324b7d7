using EegFoundation.Encoders.Eegpt;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Simulation;

namespace EegFoundation.Tests.FrontDoor;

/// <summary>Pretraining has the preset's options, but is cut short. The people and their signals are simulated.</summary>
public class PretrainingGainTests : TorchTest
{
    [Fact]
    public async Task A_frozen_encoder_finds_a_response_in_noise_in_new_people_only_after_pretraining()
    {
        var architecture = EegptOptions.Small with { Layers = 1, Width = 32, SummaryTokens = 1 };
        var noisy = new SimulationOptions
        {
            Montage = Samples.Montage("Fz Cz Pz P3 P4 Oz"),
            Seconds = 72,
            TrialSeconds = 1.2,
            TargetShare = 0.5,
            EvokedMicrovolts = 40,
            SensorNoiseMicrovolts = 35,
            BlinksPerMinute = 0,
        };
        var people =
            Enumerable.Range(0, 6).Select(seed => architecture.Recipe.Apply(EegSimulator.Simulate(noisy with { Seed = seed })));
        var split = EegTask
            .FromEvents(new Dictionary<string, string> { ["target"] = "target", ["non-target"] = "non-target" }, 0, 1)
            .Examples(new(people.Select(recording => recording.Holding(new(0, recording.SampleCount)))))
            .SplitBySubject(3, 0, 3);
        async Task<double> Score(EegModel start)
        {
            using var frozen = await FineTuner.RunAsync(start, split, FineTuningOptions.LinearProbe);
            return frozen.Evaluate(split.Test!).Values["auroc"];
        }

        using var random = EegModel.Create(architecture);
        using var pretrained = await Pretrainer.RunAsync(
            architecture,
            new(split.Training.Select(example => example.Window.Recording).Distinct()),
            ModelCatalog.PretrainingOptionsOf("eegpt") with { Steps = 300 }
        );

        (await Score(pretrained)).Should().BeGreaterThan(0.68);
        (await Score(random)).Should().BeLessThan(0.64);
    }
}
