using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Decoding.Tests.Decoders;

public class MontageTests
{
    private const string OtherCap = "AFz F7 F8 Cz CP5 CP6 PO3 PO4 Oz";

    [Theory]
    [InlineData("rhythm", OtherCap)]
    [InlineData("evoked", OtherCap)]
    [InlineData("flicker", OtherCap)]
    [InlineData("flicker", "Fz-Cz Cz-POz T7-PO3")]
    [InlineData("flicker", "POz")]
    public void It_predicts_on_electrodes_that_it_never_saw(string cue, string channels)
    {
        var study = new Study
        {
            Cue = cue switch
            {
                "rhythm" => Study.Rhythm,
                "flicker" => Study.Flicker,
                _ => Study.Evoked,
            },
            TrialsEach = 30,
        };
        var decoder = study.Fit();

        (study.Others() with { Channels = channels }).Accuracy(decoder).Should().BeGreaterThan(0.72);
        decoder.UseOf(Samples.Montage(channels)).Should().Contain("any montage");
        decoder.UseOf(Samples.Montage(Study.Cap)).Should().BeNull();
    }

    [Fact]
    public void Several_layouts_train_together_and_each_gets_models_of_its_own()
    {
        Study first = new() { Cue = Study.Evoked },
            second = first with { Channels = OtherCap, FirstPerson = 10, People = 4 };
        ExampleSet[] sets =
        [
            .. new[] { first, second }.Select(study =>
                study.Epochs.Classified([.. study.Labels.Select(label => $"{label}")], Recipe.Fit)
            ),
        ];
        var decoder = EegDecoder.Fit(new ExampleSet(sets[0].Task, sets.SelectMany(set => set), []));

        decoder.Record.Layouts.Select(layout => layout.Channels.Count).Should().Equal(8, 9);
        decoder.Estimate.Groups.Should().Be(9);
        first.Others().Accuracy(decoder).Should().BeGreaterThan(0.8);
        second.Others().Accuracy(decoder).Should().BeGreaterThan(0.8);
    }

    [Fact]
    public void Masked_missing_and_reordered_channels_change_little()
    {
        var study = new Study { Channels = Samples.Clinical };
        var (decoder, test) = (study.Fit(), study.Others());
        float[,,] signal = test.Signal();
        var whole = decoder.Predict(test.Epochs);

        float[,,] reversed = new float[signal.GetLength(0), signal.GetLength(1), signal.GetLength(2)];
        for (int trial = 0; trial < signal.GetLength(0); trial++)
        {
            for (int i = 0; i < signal.GetLength(1) * signal.GetLength(2); i++)
                reversed[trial, 18 - i / Study.Rate, i % Study.Rate] = signal[trial, i / Study.Rate, i % Study.Rate];
            signal[trial, trial % 19, 5] = signal[trial, (trial + 7) % 19, 9] = signal[trial, (trial + 8) % 19, 0] = float.NaN;
        }

        decoder
            .Predict(EegEpochs.InMicrovolts(reversed, [.. test.Names.Reverse()], Study.Rate))
            .Zip(whole, (one, other) => Math.Abs(one.Probabilities[0] - other.Probabilities[0]))
            .Max()
            .Should()
            .BeLessThan(1e-3);
        var masked = decoder.Predict(EegEpochs.InMicrovolts(signal, test.Names, Study.Rate));
        masked[0].Window.IsSound(0).Should().BeFalse();
        test.Accuracy(masked).Should().BeGreaterThan(0.9);
        decoder.UseOf(Samples.Montage(Samples.Clinical.Replace(" Cz", ""))).Should().Contain("fills in \"Cz\"");
    }

    [Fact]
    public void Views_of_fixed_channels_refuse_a_cap_with_none_of_them()
    {
        var decoder = new Study().Fit(new() { Views = [StandardViews.BandCovariances] });
        decoder
            .Invoking(d => d.Predict(new Study { Channels = OtherCap }.Epochs))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*AFz*none of the decoder's*default views*");
    }
}
