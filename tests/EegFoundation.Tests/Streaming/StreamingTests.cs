using EegFoundation.Encoders.Eegnet;
using EegFoundation.Segmentation;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;
using EegFoundation.Streaming;
using EegFoundation.Tests.Segmentation;

namespace EegFoundation.Tests.Streaming;

public class StreamingTests : TorchTest
{
    private const double Rate = 250;

    private static readonly string[] Labels = ["Cz", "Pz", "Oz", "ECG"];
    private static readonly Recording Recorded = SegmenterTests.Oddball(0, "Cz Pz Oz", seconds: 24);
    private static readonly float[][] Signals = [.. Enumerable.Range(0, 3).Select(Recorded.Read), Samples.Noise(6000, 0)];
    private static readonly Dictionary<string, string> Stimuli = new() { ["target"] = "target", ["non-target"] = "non-target" };

    [Fact]
    public async Task Events_do_not_depend_on_the_chunks_come_within_the_stated_latency_and_are_those_found_offline()
    {
        using var model = await Train(EegTask.Segmenting(Stimuli));
        List<DetectedEvent> Stream(Func<int> size)
        {
            var stream = new StreamingSegmenter(model, Labels, Rate);
            var events = new List<DetectedEvent>();
            foreach (var (start, chunk) in Chunks(Signals, size))
            {
                var ended = stream.Push(chunk);
                ended
                    .Where(e => start / Rate > e.OnsetSeconds + e.DurationSeconds + stream.LatencySeconds)
                    .Should()
                    .BeEmpty("an earlier chunk had to return it");
                stream.HeldValues.Should().BeLessThan(3500);
                events.AddRange(ended);
            }

            stream.LatencySeconds.Should().BeInRange(2, 2.1);
            return [.. events, .. stream.Finish()];
        }

        var random = new Random(0);
        var whole = Stream(() => int.MaxValue);

        whole.Should().HaveCountGreaterThan(10).And.Equal(Stream(() => 1)).And.Equal(Stream(() => random.Next(0, 400)));
        static IEnumerable<string> Early(IEnumerable<DetectedEvent> events) =>
            events
                .Where(e => e.OnsetSeconds + e.DurationSeconds < 21.5)
                .Select(e => $"{e.Label} {e.OnsetSeconds:0.000} {e.DurationSeconds:0.000}");
        Early(whole).Should().Equal(Early(model.Segment(Recorded)));
    }

    [Theory]
    [InlineData(0.3)]
    [InlineData(2.5)]
    public async Task Predictions_do_not_depend_on_the_chunks_and_equal_the_offline_ones(double stride)
    {
        using var model = await Train(EegTask.FromEvents(Stimuli, 0, 1));
        var random = new Random(0);

        var whole = new StreamingClassifier(model, Labels, Rate, stride).Push(Signals);

        var chunked = new StreamingClassifier(model, Labels, Rate, stride);
        Chunks(Signals, () => random.Next(1, 90))
            .SelectMany(chunk => chunked.Push(chunk.Samples))
            .Should()
            .BeEquivalentTo(whole, options => options.WithStrictOrdering());
        var prepared = model.Prepare(Recorded);
        var offline = model.Predict([.. whole.Select(prediction => prepared.WindowAt(prediction.OnsetSeconds, 1)!)]);
        whole.Should().HaveCount((int)((23 - chunked.LatencySeconds) / stride) + 1);
        Samples
            .LargestDifference(
                [.. whole.Select(p => (float)p.Probabilities[0])],
                [.. offline.Select(p => (float)p.Probabilities[0])]
            )
            .Should()
            .BeLessThan(1e-4);
        chunked.Channels.Dropped.Single().Label.Should().Be("ECG");
    }

    [Fact]
    public async Task Lost_samples_mask_their_windows_and_the_stream_goes_on()
    {
        using var model = await Train(EegTask.FromEvents(Stimuli, 0, 1));
        float[][] damaged = [.. Signals.Select(signal => signal.ToArray())];
        damaged[0].AsSpan(0, 300).Fill(float.NaN);
        foreach (float[] signal in damaged)
            signal.AsSpan(1010, 20).Fill(float.PositiveInfinity);

        var predictions = new StreamingClassifier(model, Labels, Rate).Push(damaged);

        predictions
            .Select(p => p.OnsetSeconds)
            .Should()
            .Equal(Enumerable.Range(0, 23).Where(second => second != 4).Select(second => (double)second));
    }

    [Fact]
    public async Task A_model_that_is_not_causal_the_other_kind_of_task_and_a_ragged_chunk_are_refused()
    {
        var task = EegTask.FromEvents(Stimuli, 0, 1);
        using var offline = await Train(task, causal: false);
        using var causal = await Train(task);
        var stream = new StreamingClassifier(causal, Labels, Rate);

        FluentActions
            .Invoking(() => new StreamingClassifier(offline, Labels, Rate))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*--causal*");
        FluentActions
            .Invoking(() => new StreamingSegmenter(causal, Labels, Rate))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*--segment*");
        stream.Invoking(s => s.Push(Signals[..3])).Should().Throw<ArgumentException>().WithMessage("*one for each label*");
        stream
            .Invoking(s => s.Push([.. Signals[..3], [1f]]))
            .Should()
            .Throw<ArgumentException>()
            .WithMessage("*length in a chunk*");
        stream
            .Push(Signals)
            .Should()
            .BeEquivalentTo(new StreamingClassifier(causal, Labels, Rate).Push(Signals), "a refused chunk leaves no trace");
    }

    private static IEnumerable<(int Start, float[][] Samples)> Chunks(float[][] signals, Func<int> size)
    {
        for (int start = 0, count; start < signals[0].Length; start += count)
        {
            count = Math.Min(size(), signals[0].Length - start);
            yield return (start, [.. signals.Select(signal => signal[start..(start + count)])]);
        }
    }

    /// <summary>The model starts with the usual recipe, and takes the causal one from its data.</summary>
    private static async Task<EegModel> Train(EegTask task, bool causal = true)
    {
        using var start = EegModel.Create(EegnetOptions.Default);
        var corpus = new Corpus([(Recipe.Eegnet with { Causal = causal }).Apply(Recorded)]);
        return await FineTuner.RunAsync(
            start,
            new(task.Examples(corpus)),
            QuickTuning with
            {
                Steps = task.Segmentation is null ? 10 : 100,
                LearningRate = 5e-3,
            }
        );
    }
}
