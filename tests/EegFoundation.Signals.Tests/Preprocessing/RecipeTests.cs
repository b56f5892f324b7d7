using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;
using EegFoundation.Signals.Tests.Formats;

namespace EegFoundation.Signals.Tests.Preprocessing;

public class RecipeTests
{
    private static readonly Recipe Plain = new() { Name = "plain", SamplingRateHz = 200 };

    public static TheoryData<string> ReferenceCases =>
        [.. Outside.Reference("preprocessing.json").EnumerateArray().Select(c => c.As<string>("name"))];

    [Theory]
    [MemberData(nameof(ReferenceCases))]
    public void Every_sample_agrees_with_SciPy_and_MNE(string name)
    {
        var reference = Outside.Reference("preprocessing.json").EnumerateArray().Single(c => c.As<string>("name") == name);
        double? Hz(string key) => reference.TryGetProperty(key, out _) ? reference.As<double?>(key) : null;
        var recipe = Plain with
        {
            HighPassHz = Hz("low"),
            LowPassHz = Hz("high"),
            NotchHz = Hz("notch"),
            Referencing = reference.TryGetProperty("average", out _) ? Referencing.Average : Referencing.AsRecorded,
        };
        float[][] input = reference.As<float[][]>("input");

        float[][] output = Run(recipe, Samples.Central.Split(' ')[..input.Length], reference.As<double>("rate"), input);

        foreach (var (ours, theirs) in output.Zip(reference.As<float[][]>("expected")))
            Samples.LargestDifference(ours, theirs).Should().BeLessThan(0.002);
    }

    [Theory]
    [InlineData(160)]
    [InlineData(256)]
    [InlineData(512.37)]
    [InlineData(2048)]
    public void A_sine_in_the_band_keeps_its_phase_and_is_scaled_whatever_its_offset(double rate)
    {
        float[] sine = [.. Samples.Sine(11, rate, 20).Select(value => value + 25_000)];

        float[] output = Run(Recipe.Hear, ["Cz"], rate, sine)[0];

        Samples
            .LargestDifference(output[700..3300], Samples.Sine(11, 200, 20, amplitude: 0.2)[700..3300])
            .Should()
            .BeLessThan(0.002);
    }

    [Fact]
    public void What_lies_above_the_new_Nyquist_frequency_does_not_fold_back() =>
        Samples.Rms(Run(Plain, ["Cz"], 1000, Samples.Sine(170, 1000, 4))[0][50..^50]).Should().BeLessThan(0.05);

    [Fact]
    public void Any_block_equals_that_part_of_the_whole_exactly()
    {
        using var folder = new TempFolder();
        var holed = EdfFile.Channel.Noise("Cz", 256, 12, seed: 3);
        holed.Digital.AsSpan(900, 300).Fill(1000);
        var file = new EdfFile(
            EdfFile.Channel.Noise("C3", 500, 12, seed: 1),
            EdfFile.Channel.Noise("C4", 100, 12, seed: 2),
            holed
        )
        {
            Reserved = "EDF+D",
            Annotations = [.. Enumerable.Range(0, 12).Select(record => $"+{(record < 11 ? record : 30)}\x14\x14\0")],
        };
        var prepared = (Recipe.Hear with { NotchHz = 50 }).Apply(Recording.Open(folder.Write("mixed.edf", file.ToBytes())));
        float[][] whole = prepared.Read(0, 2400);
        var random = new Random(0);

        prepared.Faults.Should().ContainSingle().Which.Kind.Should().Be(FaultKind.Saturated);
        foreach (
            var (start, count) in Enumerable
                .Range(0, 40)
                .Select(_ => (random.Next(2000), random.Next(1, 400)))
                .Concat([(0, 1), (2199, 2), (2399, 1)])
        )
        {
            foreach (var (part, all) in prepared.Read(start, count).Zip(whole))
                part.Should().Equal(all[start..(start + count)]);
        }
    }

    [Fact]
    public void The_average_is_of_the_selected_referential_channels_only()
    {
        float[][] input = [.. Enumerable.Range(0, 5).Select(seed => Samples.Noise(400, seed))];
        var recording = Recording.FromSamples(["C3", "C4", "Fpz-Cz", "ECG", "Oz"], input, 200);

        float[][] output = (Plain with { Referencing = Referencing.Average })
            .Apply(recording, new() { Except = ["Oz"] })
            .Read(0, 400);

        Samples.LargestDifference(output[0], [.. input[0].Zip(input[1], (c3, c4) => (c3 - c4) / 2)]).Should().BeLessThan(1e-4);
        Samples.LargestDifference(output[2], input[2]).Should().BeLessThan(1e-4);
    }

    [Fact]
    public void A_band_that_the_rate_cannot_hold_is_refused() =>
        (Recipe.Hear with { SamplingRateHz = 128 })
            .Invoking(recipe => recipe.Apply(Samples.Simulate(0)))
            .Should()
            .Throw<ArgumentException>()
            .WithMessage("LowPassHz must be between 0 and 64 Hz, but is 75.");

    private static float[][] Run(Recipe recipe, string[] labels, double rate, params float[][] channels)
    {
        var prepared = recipe.Apply(Recording.FromSamples(labels, channels, rate));
        return prepared.Read(0, (int)prepared.SampleCount);
    }
}
