using EegFoundation.Signals.Channels;

namespace EegFoundation.Signals.Tests.Channels;

public class SelectionTests
{
    private static readonly string[] Labels = ["EEG T3-REF", "ECG", "Cz", "Status", "X1", "T8-P8-0", "T8-P8-1"];

    [Fact]
    public void Only_placed_EEG_is_kept_and_every_other_label_has_a_reason()
    {
        var report = new ChannelSelection().Apply(Labels, "night.edf");

        report.Kept.Select(kept => (kept.Index, kept.Channel.Name)).Should().Equal((0, "T7"), (2, "Cz"), (5, "T8-P8"));
        report.Dropped.Select(dropped => dropped.Label).Should().Equal("ECG", "Status", "X1", "T8-P8-1");
        report
            .ToString()
            .Should()
            .ContainAll("\"EEG T3-REF\" to \"T7\"", "not EEG (ecg)", "not EEG (trigger)", "unknown electrode", "repeats T8-P8");
    }

    [Fact]
    public void Channels_are_picked_by_any_of_their_names_in_the_order_asked() =>
        new ChannelSelection { Only = ["cz", "T4-T6", "T7"] }
            .Apply(Labels, "night.edf")
            .Kept.Select(kept => kept.Index)
            .Should()
            .Equal(2, 5, 0);

    [Theory]
    [InlineData("C3-CPz C4-CPz O1-CPz ECG", "C3 C4 O1")]
    [InlineData("C3-A2 C4-A1 O1-A2 O2-A1", "C3-A2 C4-A1 O1-A2 O2-A1")]
    [InlineData("Fp1-Cz Fp2-Cz O1-Cz O2-Cz A1-A2", "Fp1 Fp2 O1 O2 A1-A2")]
    [InlineData("Fpz-Cz", "Fpz-Cz")]
    public void Channels_that_share_one_reference_are_referential_and_are_picked_by_either_name(string labels, string expected)
    {
        string[] all = [.. labels.Split(' ').Select(label => $"EEG {label}")];

        new ChannelSelection().Apply(all, "x").Montage.Should().Equal(Samples.Montage(expected));
        foreach (string name in new[] { labels.Split(' ')[0], expected.Split(' ')[0] })
            new ChannelSelection { Only = [name] }.Apply(all, "x").Kept.Single().Index.Should().Be(0);
    }

    [Fact]
    public void Excepted_channels_are_dropped() =>
        new ChannelSelection { Except = ["T7", "Oz"] }
            .Apply(Labels, "night.edf")
            .Montage.Select(c => c.Name)
            .Should()
            .Equal("Cz", "T8-P8");

    [Theory]
    [InlineData("Oz")]
    [InlineData("ECG")]
    public void Asking_for_a_channel_that_is_not_there_as_EEG_is_an_error(string name) =>
        new ChannelSelection { Only = ["Cz", name] }
            .Invoking(s => s.Apply(Labels, "night.edf"))
            .Should()
            .Throw<EegDataException>()
            .WithMessage($"night.edf*\"{name}\"*Choose from*");

    [Fact]
    public void The_strict_policy_names_the_unknown_labels() =>
        new ChannelSelection { RejectUnknown = true }
            .Invoking(s => s.Apply(Labels, "night.edf"))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("night.edf: 1 of 7*\"X1\"*alias*");

    [Fact]
    public void An_ambiguous_cap_is_an_error_until_its_system_is_named()
    {
        string[] cap = ["A1", "A2", "A3", "A4"];

        new ChannelSelection()
            .Invoking(s => s.Apply(cap, "cap.bdf"))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("cap.bdf*ambiguous*biosemi128*");
        new ChannelSelection { System = "biosemi128" }
            .Apply(cap, "cap.bdf")
            .Montage.Should()
            .HaveCount(4);
    }

    [Fact]
    public void A_montages_identity_follows_names_positions_and_order_but_not_spelling()
    {
        var montage = Samples.Montage("T7 Cz");
        var moved = new Montage([montage[0], new(new("Cz", new(0, 0, 0.1)))]);

        Montage.FromLabels(["EEG T3-REF", "cz.."]).Id.Should().Be(montage.Id);
        new[] { Samples.Montage("Cz T7"), Samples.Montage("T7-Cz Cz"), moved }
            .Should()
            .NotContain(other => other.Id == montage.Id);
    }

    [Fact]
    public void A_montages_identity_is_the_documented_hash()
    {
        // printf 'A 100 -200 1000|' | sha256sum
        new Montage([new(new("A", new(0.01, -0.02, 0.1)))]).Id.Should().Be("1-26a85fabff0e");
    }
}
