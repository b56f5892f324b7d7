using EegFoundation.Signals.Channels;

namespace EegFoundation.Signals.Tests.Channels;

public class LabelTests
{
    [SkippableFact]
    public void Every_listed_label_resolves_alone_and_among_the_others()
    {
        string[][] rows = [.. File.ReadLines(Outside.Data("channel-labels.tsv")).Skip(1).Select(line => line.Split('\t'))];
        var together = ChannelDictionary.Default.Resolve(rows.Select(row => row[0]));

        rows.Should().HaveCountGreaterThan(40);
        foreach (var (row, match) in rows.Zip(together))
        {
            string expected = string.Join(' ', row[1..]).Trim();
            Describe(match).Should().Be(expected, row[0]);
            Describe(Resolve(row[0])).Should().Be(expected, row[0]);
        }
    }

    [Theory]
    [InlineData(
        "eeg FT10",
        "ft10",
        " FT10 ",
        "Ft10",
        "EEG FT10-REF",
        "EEG_FT10",
        "FT10-AVG",
        "FT10:G2",
        "FT10-A1+A2",
        "POL FT10"
    )]
    [InlineData("eeg PO10", "EEG P010", "PO10.")]
    [InlineData("eeg P7", "T5", "P7-CS2", "EEG T5-LE", "T5-1")]
    [InlineData(
        "eeg T7",
        "T7/T3",
        "T3/T7",
        "T3 (T7)",
        "EEG T7/T3-REF",
        "T7-CLE",
        "EEG T3-LER",
        "EEG T7-XYZ",
        "T7[13]",
        "T7 (13)",
        "T7-A1A2"
    )]
    [InlineData("eeg O1", "01", "01-CS2")]
    [InlineData("eeg C3p", "EEG C3P-REF")]
    [InlineData("eeg CFC5", "CFC5")]
    [InlineData("eeg T1", "EEG T1-REF")]
    [InlineData("eeg F3 A2", "F3A2", "F3-A2", "F3:A2", "F3 / A2", "EEG F3_A2", "F3-A2-1")]
    [InlineData("eeg P7 T7", "P7-T7", "T5-T3", "P7/T5-T7/T3")]
    [InlineData(
        "eog",
        "EOG EOGh",
        "EOG-central",
        "HEOG",
        "ROC-LOC",
        "EEG LUC-LE",
        "EEG RLC-REF",
        "LO1",
        "IO2",
        "SO1",
        "EOG dx",
        "Fp1-EOG"
    )]
    [InlineData("ecg", "EKG1-CHIN", "ECG EKG-REF", "ekg", "EEG EKG-LE")]
    [InlineData("emg", "EMG EMG.RH", "EMG-REF", "CHIN-0", "TIB Sx", "DX1-DX2", "EMG submental", "deltoide")]
    [InlineData("trigger", "FeedBackEvent", "Event marker", "Marker", "Trigger", "DIG DTRIG", "STI101")]
    [InlineData(
        "other",
        "Erg1",
        "Plet",
        "Ox Status",
        "PULSE RATE",
        "EEG RESP1-REF",
        "EEG PG1-LE",
        "EEG SP2-REF",
        "IBI",
        "VNS",
        "LUE-RAE"
    )]
    [InlineData("other", "-0", "-.4", ".", "", "EEG", "26", "TORACE", "Flusso-1", "POL $A1", "C3-X9", "sine 8 Hz")]
    public void Labels_follow_general_rules(string expected, params string[] labels)
    {
        foreach (string label in labels)
            Describe(Resolve(label)).Should().Be(expected, label);
    }

    [Theory]
    [InlineData("C3-Lnk2,C4-Lnk2", "C3,C4")]
    [InlineData("C3,C4,C3-Lnk,C4-Lnk", "C3,C4,,")]
    [InlineData("C3_alpha,C4_alpha,O2 Flow", ",,")]
    [InlineData("P3,01,02", "P3,O1,O2")]
    [InlineData("Cz,01,02,03", "Cz,,,")]
    [InlineData("01,02", ",")]
    public void A_doubtful_spelling_is_read_by_the_labels_beside_it(string labels, string expected) =>
        ChannelDictionary
            .Default.Resolve(labels.Split(','))
            .Select(match => match.Electrode?.Name ?? "")
            .Should()
            .Equal(expected.Split(','));

    [Fact]
    public void Any_decoration_of_any_standard_name_resolves_to_it()
    {
        var random = new Random(1);
        string[] prefixes = ["", "EEG ", "EEG:", "eeg-"],
            suffixes = ["", ".", "..", "-REF", "-LE", "-Ref-1"];
        foreach (var electrode in ChannelDictionary.ElectrodesOf("10-5"))
        {
            string name = string.Concat(
                electrode.Name.Select(c => random.Next(2) == 0 ? char.ToUpperInvariant(c) : char.ToLowerInvariant(c))
            );
            string label = random.GetItems(prefixes, 1)[0] + name + random.GetItems(suffixes, 1)[0];
            Resolve(label).Should().BeEquivalentTo(new { Electrode = electrode, Reference = (Electrode?)null }, label);
        }
    }

    private static ChannelMatch Resolve(string label) => ChannelDictionary.Default.Resolve([label])[0];

    private static string Describe(ChannelMatch match) =>
        $"{match.Kind.ToString().ToLowerInvariant()} {match.Electrode?.Name} {match.Reference?.Name}".Trim();
}
