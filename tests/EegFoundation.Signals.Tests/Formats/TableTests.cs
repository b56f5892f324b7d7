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
        var recording = Open(
            "timestamps,TP9,Marker0",
            1024,
            i => Invariant($"{1486223470 + (i < 600 ? i : i + lost) / 256.0:0.000},{Value(i)},{(i == 700 ? 1 : 0)}")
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

        var recording = Open(
            "TimeStamp,Delta_TP9,RAW_TP9,RAW_AF7,Battery,Elements",
            7200,
            i =>
                (i == 256 ? $"{Stamp(i)},,,,,/muse/elements/blink\n" : "")
                + $"{Stamp(i)},0.5,{800 + Value(i)},{800 - Value(i)},70"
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
        var recording = Open(
            header,
            256,
            i => Invariant($"{1.6e9 + i / 128.0:0.0000},{i % 128},{4200 + Value(i)},{4100 - Value(i)},4,,{(i == 64 ? "22" : "")}")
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

    [Theory]
    [InlineData(24, 8, 250)]
    [InlineData(32, 16, 125)]
    [InlineData(15, 4, 200)]
    [InlineData(8, 4, 256)]
    public void BrainFlows_table_without_a_header_gives_its_channels_rate_markers_and_losses(int width, int channels, int rate)
    {
        string Row(int i) =>
            Invariant($"{i % 256}.0\t{Values(i, width - 3, '\t')}{1.7e9 + i / 10 * 10.0 / rate + i % 10 * 1e-5:F6}\t")
            + (i == 50 ? "2.0" : "0.0");

        var recording = Open(Row(0), 1999, i => Row(i + (i < 999 ? 1 : 521)));

        recording.Signals.Where(signal => signal.Kind == Signals.Channels.ChannelKind.Eeg).Should().HaveCount(channels);
        (recording.Signals[0].SamplingRateHz, recording.Read(1)[0]).Should().Be((rate, 200.5f));
        recording.Annotations.Should().Equal(new EegEvent(50.0 / rate, 0, "2"));
        recording
            .Segments.Select(segment => Math.Round(segment.OnsetSeconds * rate))
            .Should()
            .Equal([0, 1520], "the clock counts the counter's rounds");
    }

    [Theory]
    [InlineData("{0},{1},{2}")]
    [InlineData("{1},{2},{0}")]
    [InlineData("{3},{1},{2},{0}")]
    [InlineData("{3};{1};{2};{0:#,0.0}")]
    public void A_table_without_a_header_is_timed_by_a_column_of_Unix_times_wherever_it_is(string row)
    {
        string Row(int i) =>
            string.Format(CultureInfo.InvariantCulture, row, 1_700_000_000_000 + 4L * i, Value(i), Value(3 * i), i % 256);

        var recording = Open(Row(0), 499, i => Row(i + 1), new() { Labels = ["C3", "C4"] });

        recording.Signals.Select(signal => (signal.Label, signal.SamplingRateHz)).Should().Equal(("C3", 250), ("C4", 250));
        recording.Read(1).Should().Equal(Enumerable.Range(0, 500).Select(i => (float)Value(3 * i)));
    }

    [Fact]
    public void Neurositys_export_names_the_Crowns_sites()
    {
        string Row(int i) =>
            Invariant($"{i % 32},{Values(i, 8, ',')} {(i == 128 ? "blink" : "")}, {1.7e12 + i * 1000 / 256.0:F3}");

        var recording = Open(Row(0), 600, i => Row(i + 1));

        recording
            .Signals.Select(signal => (signal.Label, signal.SamplingRateHz))
            .Should()
            .Equal("CP3 C3 F5 PO3 PO4 F6 C4 CP4".Split(' ').Select(label => (label, 256.0)));
        recording.Annotations.Should().Equal(new EegEvent(0.5, 0, "blink"));
    }

    [Theory]
    [InlineData("EEG 1,EEG 2,EEG 3,EEG 4,EEG 5,EEG 6,EEG 7,EEG 8,AX,AY,AZ,GX,GY,GZ,Battery Level,Counter,Validation Indicator")]
    [InlineData("")]
    public void The_Unicorn_needs_no_flags_and_shows_its_lost_and_invalid_samples(string header)
    {
        var recording = Open(
            header,
            1000,
            i => $"{Values(i, 14, ',')}93.3,{(i < 500 ? i + 1 : i + 101)},{(i / 25 == 4 ? 0 : 1)}"
        );
        var prepared = Recipe.Hear.Apply(recording);

        recording.Segments.Should().Equal(new Segment(0, 2), new Segment(2.4, 2));
        prepared.Montage.Should().Equal(Samples.Montage("Fz C3 Cz C4 Pz PO7 Oz PO8"));
        prepared.Faults.Should().HaveCount(8).And.Contain(new SignalFault(7, FaultKind.Marked, 80, 20));
    }

    [Theory]
    [InlineData("%OBCI Data Log", 8, "")]
    [InlineData("%OBCI Data Log", 16, "")]
    [InlineData("%OpenBCI Raw EEG Data", 4, ",0.1,0.2,0.3,12:00:53.329,1557936053329")]
    [InlineData(
        "%OpenBCI Raw EEG Data\n0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0",
        8,
        ",0.1,0.2,0.3,1557936053329,12:00:53.329"
    )]
    public void OpenBCIs_files_without_names_are_known_by_their_width(string title, int channels, string end)
    {
        string Row(int i) =>
            $"{i % 256}{string.Concat(Enumerable.Repeat($",{Value(i) + 1}.5", channels))}"
                + $"{(end == "" && i % 10 == 9 ? ",0.1,0.2,0.3" : end)}";

        var recording = Open(title, 500, Row, new() { SamplingRateHz = 250 }, ".txt");

        recording.Signals.Count(signal => signal.Kind == Signals.Channels.ChannelKind.Eeg).Should().Be(channels);
        (recording.Signals[0].SampleCount, recording.Read(0)[0], recording.Warnings.Count).Should().Be((500, 1.5f, 0));
    }

    [Theory]
    [InlineData("")]
    [InlineData(",")]
    public void Mind_Monitor_at_one_row_a_second_is_read_and_called_too_slow(string lineEnd)
    {
        var recording = Open(
            "TimeStamp,Delta_TP9,RAW_TP9,RAW_AF7,Elements",
            50,
            i => $"2021-01-01 10:00:{i:00}.200,,,,/muse/elements/blink{lineEnd}\n2021-01-01 10:00:{i:00}.800,0.5,{800 + Value(i)},800"
        );

        (recording.Signals[0].SamplingRateHz, recording.Signals[0].SampleCount, recording.Annotations.Count)
            .Should()
            .Be((1, 50, 50));
        FluentActions
            .Invoking(() => Recipe.Hear.Apply(recording))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*1 Hz, too slowly*");
    }

    [Fact]
    public void OpenViBEs_events_of_one_row_keep_their_own_times_and_durations() =>
        Open(
            "Time:128Hz,Epoch,C3,Event Id,Event Date,Event Duration",
            256,
            i =>
                Invariant($"{10 + i / 128.0},{i / 32},{Value(i)},")
                + (i == 64 ? "768:769,10.5:10.505,0:2" : i == 65 ? "769,10.51,0" : ",,")
        )
            .Annotations.Should()
            .Equal(new EegEvent(0.5, 0, "768"), new EegEvent(0.505, 2, "769"), new EegEvent(0.51, 0, "769"));

    [Theory]
    [InlineData("trig")]
    [InlineData("STI 014")]
    [InlineData("Status")]
    public void A_column_that_is_named_like_a_trigger_gives_events_once_and_numbered_labels_keep_their_electrodes(string name)
    {
        var recording = Open(
            $"Fp1[1],F3[3],{name}",
            200,
            i => $"{Value(i)},{Value(2 * i)},{(i == 0 ? 1 : i / 10 == 5 ? -1 : 0)}",
            new() { SamplingRateHz = 100 }
        );
        var prepared = Recipe.Hear.Apply(recording);

        prepared.Events.Should().Equal(new EegEvent(0, 0, "1"), new EegEvent(0.5, 0.1, "-1"));
        prepared.Montage.Should().Equal(Samples.Montage("Fp1 F3"));
    }

    [Theory]
    [InlineData("#DIV/0!", 0, 0)]
    [InlineData("#N/A", 7, 0)]
    [InlineData("#WERT!", 0, 1)]
    [InlineData("Err:502", 9, 1)]
    [InlineData("#REF!", 4, 2)]
    public void A_spreadsheets_error_is_a_missing_cell_that_is_named(string error, int row, int column)
    {
        var recording = Open(
            "time,C3,Marker",
            100,
            i =>
                string.Join(
                    ',',
                    new[] { Invariant($"{i / 100.0}"), $"{i}", "" }.Select((cell, c) => (i, c) == (row, column) ? error : cell)
                )
        );

        recording.Read(0).Should().Equal(Enumerable.Range(0, 100).Select(i => (i, 1) == (row, column) ? float.NaN : i));
        recording.Segments.Should().Equal(new Segment(0, 1));
        recording.Annotations.Should().BeEmpty();
        recording.Warnings.Should().ContainMatch($"*line {row + 2} has \"{error}\" in column {column + 1}*");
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
    [InlineData("time,C3,C4\nabout 0,1.5,2.5\n0.01,2,1\n0.02,1,1\n", "*line 2*about 0*")]
    [InlineData("time,C3,C4\n0.00,(1.5),(2.5)\n0.01,2,1\n0.02,1,1\n", "*line 2*(1.5)*")]
    [InlineData("just words\n", "*no rows of numbers*")]
    public void What_is_ambiguous_or_broken_is_named(string text, string message) =>
        FluentActions
            .Invoking(() => Recording.Open(_folder.Write("x.csv", text)))
            .Should()
            .Throw<EegDataException>()
            .WithMessage($"*x.csv{message}");

    private static int Value(int i) => i * 37 % 41;

    /// <summary>Cells of about 100, 200 and so on, each with the separator after it.</summary>
    private static string Values(int i, int count, char separator) =>
        string.Concat(Enumerable.Range(1, count).Select(c => $"{c * 100 + Value(i * c)}.5{separator}"));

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
