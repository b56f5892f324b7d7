using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Tests.Formats;

/// <summary>Triggers, events that cannot be used, and the marks of joins and bad spans.</summary>
public sealed class EventTests : IDisposable
{
    private static readonly EdfFile.Channel Eeg = EdfFile.Channel.Noise("Cz", 100, 4);

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("Status", "", "-1000 1000 -1000 1000", 1)]
    [InlineData("STI 014", "V", "-1000 1000 -1000 1000", 1)]
    [InlineData("Trigger", "uV", "-500 500 -32768 32767", 65.535)]
    [InlineData("MarkerValueInt", "mV", "-1000 1000 -1000 1000", 1)]
    public void A_trigger_channel_gives_its_whole_codes_whatever_its_unit_and_calibration(
        string label,
        string unit,
        string limits,
        double steps
    )
    {
        int[] digital =
        [
            .. Enumerable
                .Range(0, 400)
                .Select(i =>
                    (int)(
                        steps
                        * (i / 10) switch
                        {
                            5 => 1,
                            6 => 200,
                            30 => -3,
                            _ => 0,
                        }
                    )
                ),
        ];
        string path = _folder.Write("x.edf", new EdfFile(Eeg, new(label, 100, digital, unit, limits)).ToBytes());

        var prepared = Recipe.Hear.Apply(Recording.Open(path, new() { Unit = VoltageUnit.Microvolt }));

        prepared.Events.Should().Equal(new EegEvent(0.5, 0, "1"), new EegEvent(0.6, 0, "200"), new EegEvent(3, 0, "-3"));
    }

    [Fact]
    public void A_noisy_line_gives_its_pulses_and_mere_noise_a_warning()
    {
        var noise = EdfFile.Channel.Noise("Event marker", 100, 4, seed: 1);
        var pulses = noise with
        {
            Label = "TRIG",
            Digital = [.. noise.Digital.Select((value, i) => value + (i % 150 >= 140 ? 800 : 0))],
        };

        var recording = Recording.Open(_folder.Write("x.edf", new EdfFile(Eeg, noise, pulses).ToBytes()));

        recording.Triggers.Should().Equal(new EegEvent(1.4, 0, "1"), new EegEvent(2.9, 0, "1"));
        recording.Warnings.Should().ContainSingle().Which.Should().Match("\"Event marker\"*no events*");
    }

    [Fact]
    public void An_event_that_is_both_an_annotation_and_a_trigger_counts_once()
    {
        var trigger = new EdfFile.Channel("Status", 100, [.. Enumerable.Range(0, 400).Select(i => i is 150 or 250 ? 5 : 0)]);
        var file = Annotated("+1.5\u00145\u0014") with { Channels = [Eeg, trigger] };

        Recipe
            .Hear.Apply(Recording.Open(_folder.Write("x.edf", file.ToBytes())))
            .Events.Select(e => e.OnsetSeconds)
            .Should()
            .Equal(1.5, 2.5);
    }

    [Fact]
    public void Any_format_gives_events_from_a_channel_that_is_labelled_as_a_trigger()
    {
        int[][] data = TestFiles.Noise(200, seed: 0);
        data[2] = [.. data[2].Select((_, i) => i == 80 ? 4 : 0)];
        foreach (var (format, write) in TestFiles.Writers)
        {
            string path = write(data).Select(file => _folder.Write($"{format}/x{file.Name}", file.Bytes)).ToArray()[0];

            var events = Recording.Open(path, new() { Labels = ["C3", "Cz", "STI 014"] }).EventsOnSampleClock;

            // FIF keeps volts, in which the code is a millionth.
            events.Select(e => (Math.Round(e.OnsetSeconds, 5), e.Text[0])).Should().HaveCount(2).And.Contain((0.8, '4'), format);
        }
    }

    [Fact]
    public void A_sparse_sample_of_GDF_is_no_event() =>
        Recording
            .Open(
                _folder.Write("x.gdf", TestFiles.Gdf(TestFiles.Noise(100, 0), version2: true, events: [(10, 0x7FFF), (20, 769)]))
            )
            .Annotations.Should()
            .Equal(new EegEvent(0.2, 0, "769"));

    [Fact]
    public void Events_outside_the_recording_or_without_text_get_a_warning()
    {
        static IReadOnlyList<string> Warnings(params EegEvent[] events) =>
            Recording.FromSamples(["Cz"], [new float[400]], 100, events).Warnings;

        Warnings(new(0, 0, "a"), new(4, 0, "end")).Should().BeEmpty();
        Warnings(new(1, 0, "a"), new(2500, 0, "b")).Should().ContainMatch("1 of 2 events lie outside*2500 s*0 to 4 s.");
        Warnings(new(1, 0, "n/a"), new(2, 0, "")).Should().ContainMatch("All 2 events are without text*");
        Recording
            .Open(_folder.Write("x.xdf", TestFiles.Xdf(TestFiles.Noise(100, 0), i => 50 + i / 100.0, markerTime: 1.6e9)))
            .Warnings.Should()
            .ContainMatch("All 1 events of the stream \"Markers\" lie outside*another clock*");
    }

    [Theory]
    [InlineData("EDGE boundary", 2)]
    [InlineData("boundary", 2)]
    [InlineData("New Segment", 2)]
    [InlineData("edge of screen", 1)]
    public void A_join_between_runs_is_a_break_that_no_filter_crosses(string text, int segments)
    {
        var stepped = Eeg with { Digital = [.. Eeg.Digital.Select((value, i) => value + (i < 250 ? -800 : 800))] };
        var file = Annotated($"+2.5\u0014{text}\u0014") with { Channels = [stepped] };

        var prepared = Recipe.Hear.Apply(Recording.Open(_folder.Write("x.edf", file.ToBytes())));

        prepared.Segments.Select(segment => segment.OnsetSeconds).Should().Equal(new[] { 0, 2.5 }[..segments]);
        (prepared.ReadAll()[0].Max(Math.Abs) < 1.5).Should().Be(segments == 2);
    }

    [Theory]
    [InlineData("BAD_muscle", false, true)]
    [InlineData("bad blink", false, true)]
    [InlineData("BAD_muscle", true, false)]
    [InlineData("badger", false, false)]
    public void A_span_that_is_marked_as_bad_is_masked_unless_it_is_to_be_kept(string text, bool keep, bool masked)
    {
        string path = _folder.Write("x.edf", Annotated($"+1\u00151.5\u0014{text}\u0014").ToBytes());

        var prepared = Recipe.Hear.Apply(Recording.Open(path, new() { KeepBadSpans = keep }));

        prepared.Faults.Should().Equal(masked ? [new(0, FaultKind.Marked, 200, 300)] : Array.Empty<SignalFault>());
        prepared.Windows(1).Should().HaveCount(masked ? 2 : 4);
        prepared.Warnings.Should().HaveCount(masked ? 1 : 0);
    }

    [Fact]
    public void A_bad_interval_of_one_BrainVision_channel_masks_only_that()
    {
        foreach (var (extension, bytes) in TestFiles.Writers["brainvision"](TestFiles.Noise(400, 0)))
            _folder.Write($"x{extension}", bytes);
        _folder.Write("x.vmrk", "[Marker Infos]\nMk1=Bad Interval,UserDefined,101,50,2");

        Recipe
            .Hear.Apply(Recording.Open(_folder["x.vhdr"]))
            .Faults.Should()
            .Equal(new SignalFault(1, FaultKind.Marked, 200, 100));
    }

    [Fact]
    public void XDF_streams_of_one_name_are_chosen_by_source_or_number_and_any_marker_stream_gives_events()
    {
        static byte[] Stream(int id, string type, int rate, Func<int, float> value) =>
            TestFiles.Bytes(
                TestFiles.Chunk(2, id, TestFiles.Info(type, 1, rate, "float32", $"<source_id>unit{id}</source_id>")),
                TestFiles.Chunk(
                    3,
                    id,
                    (byte)1,
                    (byte)200,
                    TestFiles.Bytes(Enumerable.Range(0, 200).Select(i => TestFiles.Bytes((byte)8, i / 100.0, value(i))))
                )
            );
        string path = _folder.Write(
            "x.xdf",
            TestFiles.Bytes(
                "XDF:",
                Stream(7, "EEG", 100, i => i),
                Stream(8, "EEG", 0, i => -i),
                Stream(9, "Markers", 100, i => i / 10 == 5 ? 3 : 0)
            )
        );

        foreach (string choice in new[] { "unit8", "2" })
        {
            var recording = Recording.Open(path, new() { Stream = choice });
            recording
                .Signals.Select(signal => (signal.Unusable is null, signal.SamplingRateHz))
                .Should()
                .Equal((false, 100), (true, 100), (false, 100));
            recording.Triggers.Should().Equal(new EegEvent(0.5, 0, "3"));
        }

        Recording
            .Open(path, new() { Stream = "EEG" })
            .Warnings.Should()
            .ContainMatch("*1 \"EEG\" (unit7), 2 \"EEG\" (unit8)*--stream*");
    }

    [Theory]
    [InlineData(0, 0x55)]
    [InlineData(3, 0x10)]
    [InlineData(39, 0x55)]
    public void After_damage_XDF_is_read_on_from_the_next_boundary(int place, byte wrong)
    {
        byte[][] chunks =
        [
            .. Enumerable
                .Range(0, 6)
                .Select(second =>
                    TestFiles.Bytes(
                        TestFiles.Chunk(
                            3,
                            1,
                            (byte)1,
                            (byte)100,
                            TestFiles.Bytes(
                                Enumerable.Range(100 * second, 100).Select(i => TestFiles.Bytes((byte)8, i / 100.0, (float)i))
                            )
                        ),
                        second % 2 == 1 ? TestFiles.Chunk(5, Convert.FromHexString("43A546DCCBF5410FB30ED5467383CBE4")) : []
                    )
                ),
        ];
        chunks[2][place] = wrong;

        var recording = Recording.Open(
            _folder.Write(
                "x.xdf",
                TestFiles.Bytes("XDF:", TestFiles.Chunk(2, 1, TestFiles.Info("EEG", 1, 100, "float32")), TestFiles.Bytes(chunks))
            )
        );

        recording.Segments.Should().Equal(new Segment(0, 2), new Segment(4, 2));
        recording.Read(0).Should().Equal(Enumerable.Range(0, 600).Where(i => i / 200 != 1).Select(i => (float)i));
        recording.Warnings.Should().ContainMatch("*damaged in 1 places*");
    }

    private static EdfFile Annotated(string list) =>
        new(Eeg)
        {
            Reserved = "EDF+C",
            Annotations = [.. Enumerable.Range(0, 4).Select(record => $"+{record}\u0014\u0014\0{(record == 0 ? list : "")}")],
        };
}
