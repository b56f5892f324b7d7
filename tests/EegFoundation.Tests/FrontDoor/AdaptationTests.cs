using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Tests.Runtime;

namespace EegFoundation.Tests.FrontDoor;

public class AdaptationTests : TorchTest
{
    [Theory]
    [MemberData(nameof(DeviceTests.Pretrainable), MemberType = typeof(DeviceTests))]
    public async Task Further_pretraining_begins_at_the_models_weights_and_leaves_it_as_it_is(string name)
    {
        using var start = EegModel.Create(name == "hear-tiny" ? Small : ModelCatalog.Preset(name), seed: 5);
        float[] Parameters(EegModel model) => [.. model.Encoder.parameters().SelectMany(each => each.data<float>().ToArray())];
        float[] before = Parameters(start);
        var corpus = new Corpus([start.Recipe.Apply(Samples.Simulate(0))]);

        using var adapted = await Pretrainer.AdaptAsync(
            start,
            corpus,
            Pretrainer.OptionsToAdapt(start) with { Steps = 3, BatchSize = 2, WindowSeconds = 2 }
        );

        Parameters(start).Should().Equal(before);
        Samples.LargestDifference(Parameters(adapted), before).Should().BeInRange(1e-7, 5e-3);
        adapted.SeenSubjects.Should().Equal(corpus.Subjects);
    }

    [Fact]
    public async Task Data_of_another_recipe_are_refused()
    {
        using var start = EegModel.Create(Small);
        var corpus = new Corpus([(start.Recipe with { HighPassHz = 2 }).Apply(Samples.Simulate(0))]);

        await FluentActions
            .Awaiting(() => Pretrainer.AdaptAsync(start, corpus))
            .Should()
            .ThrowAsync<EegDataException>()
            .WithMessage("*expects the recipe*");
    }
}
