using EegFoundation.Signals.Datasets;

namespace EegFoundation.Tests.Models;

public class BriefWindowTests : TorchTest
{
    [Theory]
    [InlineData(1, true)]
    [InlineData(2, false)]
    public async Task Only_windows_of_up_to_a_second_get_no_jitter_or_mixing_by_default(double seconds, bool plain)
    {
        var task = EegTask.FromEvents(new Dictionary<string, string> { ["left"] = "left", ["right"] = "right" }, 0, seconds);
        var split = new DataSplit(task.Examples(Simulated));
        var options = QuickTuning with { Steps = 3 };
        using var start = EegModel.Create(Small);

        using var usual = await FineTuner.RunAsync(start, split, options);
        using var without = await FineTuner.RunAsync(start, split, options with { JitterSeconds = 0, BackgroundMixing = 0 });

        WeightsOf(usual.Encoder).SequenceEqual(WeightsOf(without.Encoder)).Should().Be(plain);
    }
}
