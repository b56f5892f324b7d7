using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Tests.Preprocessing;

public class LoneWindowTests
{
    [Theory]
    [InlineData(0.8, 0.15)]
    [InlineData(4, 0.08)]
    public void A_window_prepared_by_itself_is_close_to_the_same_window_of_the_whole_recording(double seconds, double mostError)
    {
        const int Rate = 250,
            Start = 10 * Rate;
        string[] labels = ["C3", "Cz", "C4"];
        float[][] signal =
        [
            .. labels.Select(
                (_, c) =>
                    Samples.Sine(9 + 3 * c, Rate, 30).Select((rhythm, i) => rhythm + 30f * c * i / Rate + 400 * c).ToArray()
            ),
        ];
        foreach (var recipe in new[] { Recipe.Hear, Recipe.Bendr, Recipe.Eegnet })
        {
            float[] whole =
            [
                .. recipe.Apply(Recording.FromSamples(labels, signal, Rate)).WindowAt(10, seconds)!.Read().SelectMany(row => row),
            ];
            float[] cut = [.. signal.SelectMany(row => row[Start..(Start + (int)(seconds * Rate))])];
            float[] alone = LoneWindow.Prepare(cut, Samples.Montage(Samples.Central), Rate, recipe);
            (Samples.Rms(alone.Minus(whole)) / Samples.Rms(whole)).Should().BeLessThan(mostError, recipe.Name);
            if (seconds > 1)
                continue;

            var epoch = recipe.Apply(Recording.FromSamples(labels, [.. cut.Chunk(cut.Length / 3)], Rate));
            float[] asRecording = [.. epoch.Read(0, whole.Length / 3).SelectMany(row => row)];
            (Samples.Rms(asRecording.Minus(whole)) / Samples.Rms(whole)).Should().BeLessThan(mostError, recipe.Name);
            epoch.Warnings.Should().ContainMatch("*shorter than the high-pass filter*");
        }
    }
}
