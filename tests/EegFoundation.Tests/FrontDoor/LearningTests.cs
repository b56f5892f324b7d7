using EegFoundation.Encoders;
using EegFoundation.Encoders.Biot;
using EegFoundation.Encoders.Cbramod;
using EegFoundation.Encoders.EegX;
using EegFoundation.Encoders.Hear;
using EegFoundation.Encoders.Labram;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Simulation;

namespace EegFoundation.Tests.FrontDoor;

/// <summary>
/// Every family learns simulated tasks and is scored on other people. The options are the defaults, except that runs of 800 steps
/// are cut short and the wide models have one layer.
/// </summary>
public class LearningTests : TorchTest
{
    private const int ShortRun = 120;

    public static TheoryData<string> Families => [.. ModelCatalog.Names.DistinctBy(name => ModelCatalog.Preset(name).Family)];

    public static TheoryData<string> FamiliesThatSeePhase =>
        [.. Families.Where((string name) => ModelCatalog.Preset(name).SeesPhase)];

    [Theory]
    [MemberData(nameof(Families))]
    public async Task Every_family_learns_which_light_flickers(string name) =>
        (await Score(name, Flicker(ModelCatalog.Preset(name).Recipe), Cue.Rhythm)).Should().BeGreaterThan(0.85);

    [Theory]
    [MemberData(nameof(FamiliesThatSeePhase))]
    public async Task Every_family_that_sees_phase_learns_an_evoked_response(string name) =>
        (await Score(name, Oddball(ModelCatalog.Preset(name).Recipe), Cue.Response)).Should().BeGreaterThan(0.8);

    [Fact]
    public async Task Without_the_cue_nothing_is_learnt()
    {
        (await Score("eegpt", Flicker(Recipe.Eegpt, microvolts: 0), Cue.Rhythm)).Should().BeLessThan(0.7);
        (await Score("eegnet", Oddball(Recipe.Eegnet, microvolts: 0), Cue.Response)).Should().BeLessThan(0.7);
    }

    internal static ExampleSet Flicker(Recipe recipe, double microvolts = 12) =>
        Examples(recipe, ["13 Hz", "17 Hz"], options =>
            options with { TrialSeconds = 2, FlickerHz = [13, 17], FlickerMicrovolts = microvolts, EvokedMicrovolts = 0 }
        );

    internal static ExampleSet Oddball(Recipe recipe, double microvolts = 30) =>
        Examples(recipe, ["target", "non-target"], options =>
            options with { TrialSeconds = 1.2, TargetShare = 0.5, EvokedMicrovolts = microvolts }
        );

    private static ExampleSet Examples(Recipe recipe, string[] events, Func<SimulationOptions, SimulationOptions> experiment)
    {
        var person = new SimulationOptions { Montage = Samples.Montage("P3 P4 O1 O2 Pz Cz"), Seconds = 48, RhythmMicrovolts = 8 };
        var recordings =
            Enumerable.Range(0, 6).Select(seed => recipe.Apply(EegSimulator.Simulate(experiment(person with { Seed = seed }))));
        return EegTask
            .FromEvents(events.ToDictionary(text => text), 0, 1)
            .Examples(new(recordings.Select(recording => recording.Holding(new(0, recording.SampleCount)))));
    }

    private static async Task<double> Score(string name, ExampleSet examples, Cue cue)
    {
        var architecture = ModelCatalog.Preset(name) switch
        {
            HearOptions hear => hear with { Layers = 1, Width = 64 },
            EegXOptions eegX => eegX with { Layers = 1 },
            LabramOptions labram => labram with { Layers = 1 },
            BiotOptions biot => biot with { Layers = 1 },
            CbramodOptions cbramod => cbramod with { Layers = 1 },
            var small => small,
        };
        var split = examples.SplitBySubject(4, 0, 2);
        using var start = EegModel.Create(architecture);
        using var tuned =
            await FineTuner.RunAsync(start, split, architecture.RegimenFor(cue).SolvesHead ? null : new() { Steps = ShortRun });
        return tuned.Evaluate(split.Test!).Values["balanced_accuracy"];
    }
}
