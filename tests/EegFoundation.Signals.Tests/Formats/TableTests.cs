using System.Globalization;
using System.Text;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Tests.Formats;

public sealed class TableTests : IDisposable
{
    private const string Clean =
        "time,C3,Cz (µV),Marker\n0.000,1.5,-1234.25,0\n0.004,2.125,0.5,2\n0.008,-3,4,0\n0.012,0.001,5,0\n";

    private readonly TempFolder _folder = new();

    public static TheoryData<string, string> SavedForms =>
        new()
        {
            { "utf-8", Clean.Replace("\n", "\r\n") },
            { "utf-16", Clean.Replace(',', '\t').Replace('.', ',') },
            { "utf-16BE", Clean.Replace('\n', '\r') },
            {
                "latin1",
                "Messung vom 3. März;;;\n\n"
                    + Clean.Replace(',', ';').Replace('.', ',').Replace("-1234", "-1.234").Replace("\n", ";\n;;;;\n")
            },
            { "utf-8", Clean.Replace(',', ';').Replace("1.5", "1,5").Replace("2.125", "2,125").Replace("0.001", "0,001") },
            { "us-ascii", "# " + Clean.Replace(" (µV)", "").Replace(",", "  ") },
            {
                "utf-8",
                "TIME,C3,Cz,MARKER\ns,uV,uV,\n"
                    + Clean.Split('\n', 2)[1].Replace("-1234.25", "\"-1,234.25\"").Replace(",", ", ").Replace("-1, ", "-1,")
            },
            { "utf-8", ",time,C3,Cz,Marker\n" + string.Concat(Clean.Split('\n')[1..^1].Select((row, i) => $"{i},{row}.0\n")) },
        };

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(SavedForms))]
    public void A_table_reads_alike_however_it_was_saved_and_in_any_locale(string encodingName, string text)
    {
        var encoding = Encoding.GetEncoding(encodingName);
        var commas = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (commas.NumberFormat.NumberDecimalSeparator, commas.NumberFormat.NumberGroupSeparator) = (",", ".");
        var before = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = commas;
        try
        {
            var recording = Recording.Open(_folder.Write("x.csv", [.. encoding.GetPreamble(), .. encoding.GetBytes(text)]));

            recording
                .Signals.Select(s => (s.Label, s.Unit, s.SamplingRateHz))
                .Should()
                .Equal(("C3", "uV", 250), ("Cz", "uV", 250));
            recording.Read(0).Concat(recording.Read(1)).Should().Equal(1.5f, 2.125f, -3, 0.001f, -1234.25f, 0.5f, 4, 5);
            recording.Annotations.Should().Equal(new EegEvent(0.004, 0, "2"));
            recording.Warnings.Should().HaveCount(encodingName == "latin1" ? 1 : 0);
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(300)]
    public void Lost_rows_are_a_gap_that_no_window_spans(int lost)
    {
        var recording = Open("timestamps,TP9,Marker0", 1024, i =>
            Invariant($"{1486223470 + (i < 600 ? i : i + lost) / 256.0:0.000},{Value(i)},{(i == 700 ? 1 : 0)}")
        );

        recording.Signals[0].SamplingRateHz.Should().Be(256);
        recording.Segments.Select(segment => segment.DurationSeconds * 256).Should().Equal(600, 424);
        recording.Annotations.Single().OnsetSeconds.Should().BeApproximately((700 + lost) / 256.0, 1e-3);
        recording.StartTime.Should().Be(new DateTime(2017, 2, 4, 15, 51, 10));
        Recipe.Hear.Apply(recording).Windows(2).Should().ContainSingle();
    }

    [Fact]
    public void Mind_Monitors_bursts_are_no_gaps_but_its_dropouts_are_and_its_event_rows_are_no_samples()
    {
        var random = new Random(0);
        double[] delays = [.. Enumerable.Range(0, 600).Select(_ => 0.02 * random.NextDouble())];
        string Stamp(int i) =>
            new DateTime(2024, 1, 31, 23, 59, 50)
                .AddSeconds(i / 12 * 12 / 256.0 + delays[i / 12] + (i >= 3600 ? 2 : 0))
                .ToString("yyyy-MM-dd HH:mm:ss.fff", CultureInfo.InvariantCulture);

        var recording = Open("TimeStamp,Delta_TP9,RAW_TP9,RAW_AF7,Battery,Elements", 7200, i =>
            (i == 256 ? $"{Stamp(i)},,,,,/muse/elements/blink\n" : "") + $"{Stamp(i)},0.5,{800 + Value(i)},{800 - Value(i)},70"
        );

        (recording.Signals[1].SamplingRateHz, recording.Signals[1].SampleCount).Should().Be((256, 7200));
        recording.Segments.Select(segment => segment.DurationSeconds * 256).Should().Equal(3600, 3600);
        recording.Annotations.Should().Equal(new EegEvent(1, 0, "/muse/elements/blink"));
        Recipe.Hear.Apply(recording).Montage.Select(channel => channel.Name).Should().Equal("TP9", "AF7");
    }

    [Theory]
    [InlineData(
        "title:x, sampling rate:eeg_128;mot_32, samples:256\nTimestamp,EEG.Counter,EEG.AF3,EEG.T7,CQ.AF3,POW.AF3.Theta,MarkerValueInt"
    )]
    [InlineData("title:x, sampling:128, labels:TIME_STAMP_s COUNTER AF3 T7 CQ_AF3 GYROX MARKER, chan:7")]
    public void Emotivs_files_give_their_EEG_and_not_its_contact_quality(string header)
    {
        var recording = Open(header, 256, i =>
            Invariant($"{1.6e9 + i / 128.0:0.0000},{i % 128},{4200 + Value(i)},{4100 - Value(i)},4,,{(i == 64 ? "22" : "")}")
        );

        Recipe.Hear.Apply(recording).Montage.Select(channel => channel.Name).Should().Equal("AF3", "T7");
        recording.Annotations.Should().Equal(new EegEvent(0.5, 0, "22"));
    }

    [Theory]
    [InlineData("\nSample Index, EXG Channel 0, EXG Channel 1, Accel Channel 0, Timestamp (Formatted)")]
    [InlineData("\n%First Column = SampleIndex")]
    public void OpenBCIs_files_take_the_users_labels_and_show_lost_packets_by_their_counter(string lastHeaderLine)
    {
        var recording = Open(
            "%OpenBCI Raw EEG Data\n%Number of channels = 2\n%Sample Rate = 250 Hz" + lastHeaderLine,
            1000,
            i => $"{(i < 750 ? i : i + 25) % 256}.0, {Value(i)}.5, {Value(i + 1)}.5, 0.02, 12:00:00.000",
            new() { Labels = ["O1", "O2"] },
            ".txt"
        );

        recording.Segments.Should().Equal(new Segment(0, 3), new Segment(3.1, 1));
        Recipe.Hear.Apply(recording).Montage.Select(channel => channel.Name).Should().Equal("O1", "O2");
    }

    [Fact]
    public void A_bare_table_takes_its_rate_and_a_column_of_states_gives_one_event_for_each_run()
    {
        var recording = Open(
            "Cz,state",
            6,
            i => $"{(i == 1 ? "NaN" : i)},{(i < 4 ? "open" : "closed")}",
            new() { SamplingRateHz = 2, MarkerColumn = "State" }
        );

        recording.Read(0).Should().Equal(0, float.NaN, 2, 3, 4, 5);
        recording.Annotations.Should().Equal(new EegEvent(0, 2, "open"), new EegEvent(2, 1, "closed"));
    }

    [Theory]
    [InlineData("C3,C4\n1,2\n3,4\n", "*no time column*--rate*")]
    [InlineData("time,C3\n0,1\n1,2\n2,3\n", "*no clear unit*--rate*")]
    [InlineData("time,C3\n0,1\n0.01,2\n0.02,oops\n0.03,1\n", "*line 4*\"oops\"*\"C3\"*")]
    [InlineData("time,C3,C4\n0,1,1\n0.01,2\n0.02,1,1\n", "*line 3 has fewer*")]
    [InlineData("time,C3\n0,1\n0.01,2\n0.02,1,5\n", "*line 4 has 3 cells*")]
    [InlineData("time,C3\n9.01,1\n9.02,2\n9.03,1\n9.04,1\n0.01,1\n0.02,1\n", "*jumps back at sample 5*")]
    [InlineData("time;C3;C4\n01/02/2024 10:00;1;1\n01/02/2024 10:01;2;1\n", "*line 2*01/02/2024*")]
    [InlineData("just words\n", "*no rows of numbers*")]
    public void What_is_ambiguous_or_broken_is_named(string text, string message) =>
        FluentActions
            .Invoking(() => Recording.Open(_folder.Write("x.csv", text)))
            .Should()
            .Throw<EegDataException>()
            .WithMessage($"*x.csv{message}");

    private static int Value(int i) => i * 37 % 41;

    private static string Invariant(FormattableString text) => FormattableString.Invariant(text);

    private Recording Open(
        string header,
        int rows,
        Func<int, string> row,
        ReadOptions? options = null,
        string extension = ".csv"
    ) =>
        Recording.Open(
            _folder.Write($"x{extension}", TestFiles.Text(Enumerable.Range(0, rows).Select(row).Prepend(header))),
            options
        );
}
