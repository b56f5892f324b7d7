using System.Reflection;
using System.Text.Json.Serialization;
using EegFoundation.Checkpoints;
using EegFoundation.Encoders;
using EegFoundation.Encoders.Eegnet;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Training;

namespace EegFoundation.Tests.FrontDoor;

/// <summary>No option is accepted and ignored: each changes the trained weights, or is refused.</summary>
public class OptionContractTests : TorchTest
{
    // These say where and whether a run is saved, runs or gives up. The tests of the trainer cover them.
    private static readonly string[] NotOfTheResult =
    [
        nameof(TrainingOptions.OutputFolder),
        nameof(TrainingOptions.Device),
        nameof(TrainingOptions.MaxSkippedSteps),
        nameof(TrainingOptions.Precision),
    ];

    public static TheoryData<string> Methods =>
        [.. LearningTests.Families.Where((string name) => ModelCatalog.PretrainingOptionsOf(name).Method is not null)];

    [Fact]
    public async Task Every_fine_tuning_option_counts()
    {
        var examples = Hands.Examples(Recorded(Recipe.Eegnet, Samples.Clinical));
        var unbalanced = new DataSplit(examples.Subset(example => example != examples[0]));
        using var start = EegModel.Create(EegnetOptions.Default);
        var usual = QuickTuning with { Steps = 4, BatchSize = 3, Cue = Cue.Response, ClipNorm = 0.01, WarmupShare = 0.5 };

        (await Ignored(usual, options => FineTuner.RunAsync(start, unbalanced, options))).Should().BeEmpty();
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public async Task Every_setting_of_a_pretraining_method_counts(string name)
    {
        var preset = ModelCatalog.Preset(name);
        var corpus = Recorded(preset.Recipe, "F3 F4 C3 C4 P3 P4");
        var (architecture, method) = name switch
        {
            "hear-tiny" => (Small, QuickPretraining.Method!),
            "bendr" => (preset, ModelCatalog.PretrainingOptionsOf("bendr-cluster").Method!),
            _ => (preset, ModelCatalog.PretrainingOptionsOf(name).Method!),
        };
        var options = QuickPretraining with { Steps = name == "hear-tiny" ? 6 : 2, BatchSize = 2, Method = method };
        Task<EegModel> Pretrain(PretrainingOptions changed) => Pretrainer.RunAsync(architecture, corpus, changed);

        (await Outcome(Pretrain, options with { LayerDecay = 0.5 })).Should().NotBe(await Outcome(Pretrain, options));
        if (name != "bendr-gnn")
            (await Ignored(method, changed => Pretrain(options with { Method = changed }))).Should().BeEmpty();
    }

    [Theory]
    [MemberData(nameof(LearningTests.Families), MemberType = typeof(LearningTests))]
    public void Every_family_has_layers_for_the_rate_to_decay_over(string name)
    {
        using var encoder = ModelCatalog.Preset(name).CreateEncoder();

        encoder.named_parameters().Select(each => encoder.LayersAbove(each.name)).Distinct().Should().HaveCountGreaterThan(1);
    }

    private static Corpus Recorded(Recipe recipe, string labels) =>
        TargetPlan.Complete(new([recipe.Apply(Samples.Simulate(0, labels))]));

    private static async Task<List<string>> Ignored<T>(T usual, Func<T, Task<EegModel>> train)
        where T : class
    {
        string? before = await Outcome(train, usual);
        before.Should().NotBeNull();
        var ignored = new List<string>();
        foreach (var option in usual.GetType().GetProperties().Where(IsOfTheResult))
        {
            var changed = (T)usual.GetType().GetMethod("<Clone>$")!.Invoke(usual, null)!;
            option.SetValue(changed, Another(option, option.GetValue(usual)));
            if (await Outcome(train, changed) == before)
                ignored.Add(option.Name);
        }

        return ignored;
    }

    private static bool IsOfTheResult(PropertyInfo option) =>
        option.CanWrite && !option.IsDefined(typeof(JsonIgnoreAttribute)) && !NotOfTheResult.Contains(option.Name);

    private static object Another(PropertyInfo option, object? value)
    {
        var type = Nullable.GetUnderlyingType(option.PropertyType) ?? option.PropertyType;
        return value switch
        {
            _ when type.IsEnum => Enum.GetValues(type).Cast<object>().Last(each => !each.Equals(value)),
            _ when type == typeof(bool) => value is bool set ? !set : option.Name != nameof(FineTuningOptions.BalanceClasses),
            _ when type == typeof(int) => value is 1 ? 2 : 1,
            _ when type == typeof(double) => value is double number and > 0 ? number * (number < 0.2 ? 4 : 0.5) : 0.3,
            _ => "absent",
        };
    }

    /// <summary>A checksum of the weights, or null for a refusal.</summary>
    private static async Task<string?> Outcome<T>(Func<T, Task<EegModel>> train, T options)
    {
        try
        {
            using var model = await train(options);
            return SafeTensors.Checksum(model.NamedTensors());
        }
        catch (Exception error) when (error is ArgumentException or Signals.EegDataException or FileNotFoundException)
        {
            return null;
        }
    }
}
