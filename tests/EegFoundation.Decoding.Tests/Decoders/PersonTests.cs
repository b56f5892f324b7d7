using EegFoundation.Signals;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Decoding.Tests.Decoders;

/// <summary>Alignment, calibration and streams: all that follows one person.</summary>
public class PersonTests
{
    /// <summary>The rhythm grows by half with the label, but people differ by much more.</summary>
    private static readonly Study Unequal = new()
    {
        Cue = (time, label, person, phase) =>
            5 * Math.Exp(0.5 * label + 0.35 * (person * 3 % 5)) * Math.Sin(Math.Tau * 10 * time + phase),
        TrialsEach = 40,
    };

    [Fact]
    public void Alignment_removes_what_differs_between_people()
    {
        var aligned = Unequal.Fit(new() { Align = true });

        Unequal.Others(5).Accuracy(aligned).Should().BeGreaterThan(0.9);
        Unequal.Others(5).Accuracy(Unequal.Fit()).Should().BeLessThan(0.78);
        aligned.Estimate.Score.Should().BeGreaterThan(0.9);
    }

    [Fact]
    public void Alignment_is_refused_where_each_person_has_one_label() =>
        new Study { Label = (person, _) => person % 2, People = 8 }
            .Invoking(study => study.Fit(new() { Align = true }))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*each person has only one label*without --align*");

    [Fact]
    public void A_stream_gives_the_files_answers_whatever_its_chunks_and_rate()
    {
        var decoder = new Study().Fit();
        var recording = Samples.Simulate(1, Study.Cap, seconds: 9);
        float[][] signal =
        [
            .. recording.Signals.Select((_, channel) => recording.Read(channel).Select(value => value + 3000).ToArray()),
        ];
        var offline = decoder.Predict(decoder.Prepare(Recording.FromSamples(Study.Cap.Split(' '), signal, 250)).Windows(1, 0.5));

        var (small, large) = (Stream(decoder, signal, 250, 7, 0.5), Stream(decoder, signal, 250, 5000, 0.5));
        small.Select(each => each.Probabilities[0]).Should().Equal(large.Select(each => each.Probabilities[0])).And.HaveCount(16);
        foreach (var (live, stored) in small.Zip(offline).Skip(1))
        {
            live.OnsetSeconds.Should().Be(stored.Window.OnsetSeconds);
            live.Probabilities[0].Should().BeApproximately(stored.Probabilities[0], 0.01);
        }
    }

    [Fact]
    public void An_aligned_stream_centres_on_what_it_has_seen_so_far()
    {
        var loud = Unequal with { FirstPerson = 103, People = 1 };
        float[,,] trials = loud.Signal();
        float[][] signal =
        [
            .. loud.Names.Select(
                (_, c) => Enumerable.Range(0, 40 * Study.Rate).Select(i => trials[i / Study.Rate, c, i % Study.Rate]).ToArray()
            ),
        ];
        double Late(EegDecoder decoder) =>
            Stream(decoder, signal, Study.Rate, 100, 1)
                .Zip(loud.Labels)
                .Skip(14)
                .Average(each => each.First.Value == each.Second ? 1 : 0);

        Late(Unequal.Fit(new() { Align = true })).Should().BeGreaterThan(0.85);
        Late(Unequal.Fit()).Should().BeLessThan(0.65);
    }

    [Fact]
    public void Calibration_moves_as_far_as_the_trials_justify()
    {
        using var folder = new TempFolder();
        var decoder = Unequal.Fit();
        var loud = Unequal with { FirstPerson = 103, People = 1 };
        EegDecoder Calibrated(Study person, int trials) =>
            decoder.Calibrate(
                (person with { TrialsEach = trials, Seed = 9 }).Epochs,
                (person with { TrialsEach = trials }).Labels
            );

        loud.Accuracy(decoder).Should().BeLessThan(0.65);
        loud.Accuracy(Calibrated(loud, 16)).Should().BeGreaterThan(0.8);

        // A person whose cue is another one altogether is learnt, given enough trials.
        var other = loud with
        {
            Cue = Study.Flicker,
        };
        Calibrated(other, 60).Save(folder.Root);
        other.Accuracy(EegDecoder.Load(folder.Root)).Should().BeGreaterThan(0.85);
        decoder
            .Calibrate(loud.Epochs.Classified([.. loud.Labels.Select(label => $"{label}")], decoder.Recipe).Subset(_ => false))
            .Should()
            .BeSameAs(decoder);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_few_trials_of_one_class_do_not_spoil_a_good_decoder(bool align)
    {
        var person = new Study().Others(1) with { TrialsEach = 40 };
        var few = person with { Label = (_, _) => 1, TrialsEach = 4, Seed = 5 };
        var decoder = new Study().Fit(new() { Align = align });

        person.Accuracy(decoder.Calibrate(few.Epochs, few.Labels)).Should().BeGreaterThan(0.9);
        decoder
            .Invoking(d => d.Calibrate(few.Epochs, [0, 1, 1, 7]))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*\"7\"*not among*");
    }

    private static List<Streaming.StreamPrediction> Stream(
        EegDecoder decoder,
        float[][] signal,
        double rate,
        int chunk,
        double stride
    )
    {
        var stream = decoder.Stream(Study.Cap.Split(' '), rate, stride);
        return
        [
            .. Enumerable
                .Range(0, (signal[0].Length - 1) / chunk + 1)
                .SelectMany(part =>
                    stream.Push(
                        [.. signal.Select(channel => channel[(part * chunk)..Math.Min(channel.Length, (part + 1) * chunk)])]
                    )
                ),
        ];
    }
}
