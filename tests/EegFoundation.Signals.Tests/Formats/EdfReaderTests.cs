using EegFoundation.Signals.Formats;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Tests.Formats;

public sealed class EdfReaderTests : IDisposable
{
    private static readonly EdfFile.Channel Ramp = new("Cz", 2, [1, 2, 3, 4, 5, 6]);

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("uV", 1)]
    [InlineData("\u00B5V", 1)]
    [InlineData("mV", 1e3)]
    [InlineData("V", 1e6)]
    [InlineData("nV", 1e-3)]
    public void Values_are_calibrated_and_converted_to_microvolts(string unit, double factor)
    {
        // Digital 0..100 spans physical 10..-10, so 25 is 5.
        var recording = Open(new(new EdfFile.Channel("Cz", 3, [0, 25, 100], unit, "10 -10 0 100")));

        recording.Read(0).Should().Equal((float)(10 * factor), (float)(5 * factor), (float)(-10 * factor));
        recording.Signals[0].Unit.Should().Be("uV");
        recording.StartTime.Should().Be(new DateTime(1999, 12, 31, 23, 59, 58));
    }

    [Fact]
    public void The_users_unit_replaces_a_wrong_or_absent_voltage_only()
    {
        string path = Write(new(Ramp with { Unit = "mV" }, Ramp with { Unit = "" }, Ramp with { Unit = "degC" }));
        var recording = Recording.Open(path, new() { Unit = VoltageUnit.Volt });

        Enumerable.Range(0, 3).Select(signal => recording.Read(signal)[0]).Should().Equal(1e6f, 1e6f, 1f);
    }

    [Theory]
    [InlineData("?V", null, 1)]
    [InlineData("\u00E6V", null, 1)]
    [InlineData(".V", VoltageUnit.Millivolt, 1e3)]
    [InlineData("counts", VoltageUnit.Microvolt, 1)]
    public void A_lost_micro_sign_is_restored_and_an_unknown_unit_gives_way_to_the_users(
        string unit,
        VoltageUnit? given,
        float first
    )
    {
        var recording = Recording.Open(Write(new(Ramp with { Unit = unit })), new() { Unit = given });

        (recording.Signals[0].Unit, recording.Read(0)[0]).Should().Be(("uV", first));
        recording.Warnings.Should().HaveCount(given is null ? 1 : 0);
    }

    [Theory]
    [InlineData("20160817", false)]
    [InlineData("        ", false)]
    [InlineData("\u00FFOPENBCI", true)]
    public void An_odd_version_field_is_a_warning(string version, bool bdf)
    {
        byte[] bytes = [.. System.Text.Encoding.Latin1.GetBytes(version), .. new EdfFile(Ramp) { Bdf = bdf }.ToBytes()[8..]];

        var recording = Recording.Open(_folder.Write("x.edf", bytes));

        recording.Read(0).Should().Equal(1, 2, 3, 4, 5, 6);
        recording.Warnings.Should().ContainMatch("*version field*");
    }

    [Fact]
    public void Any_block_equals_that_part_of_the_whole_at_each_native_rate()
    {
        EdfFile.Channel[] channels = [EdfFile.Channel.Noise("C3", 7, 20, seed: 1), EdfFile.Channel.Noise("C4", 50, 20, seed: 2)];
        var recording = Open(new(channels) { Bdf = true, RecordSeconds = "0.5" });
        var random = new Random(3);

        recording.Signals.Select(signal => signal.SamplingRateHz).Should().Equal(14, 100);
        for (int i = 0; i < 50; i++)
        {
            int[] all = channels[i % 2].Digital;
            int start = random.Next(all.Length);
            float[] block = new float[random.Next(all.Length - start + 1)];
            recording.Read(i % 2, start, block);
            block.Should().Equal(all.Skip(start).Take(block.Length).Select(value => (float)value));
        }
    }

    [Fact]
    public void Triggers_are_the_low_sixteen_bits_of_the_stored_integer()
    {
        var recording = Open(
            new(
                new EdfFile.Channel(
                    "Status",
                    4,
                    [0x1C0000, 0x1C8001, 0x9C8001, 0x1C0000, 0, 0, 7, 7],
                    Limits: "-5 5 -8388608 8388607"
                )
            )
            {
                Bdf = true,
            }
        );

        recording.Triggers.Should().Equal(new EegEvent(0.25, 0, "32769"), new EegEvent(1.5, 0, "7"));
    }

    [Fact]
    public void Gaps_are_kept_and_no_window_spans_one()
    {
        var recording = Open(
            new(EdfFile.Channel.Noise("Cz", 200, 4))
            {
                Reserved = "EDF+D",
                Annotations =
                [
                    "+0.5\x14\x14\0",
                    "+1.5\x14\x14\0",
                    "+2.5\x14\x14\0",
                    "+10.5\x14\x14\0+10.75\u00150.5\u0014Rücken\u0014\0",
                ],
            }
        );
        var prepared = Recipe.Hear.Apply(recording);

        recording.Segments.Should().Equal(new Segment(0, 3), new Segment(10, 1));
        recording.Annotations.Should().Equal(new EegEvent(10.25, 0.5, "Rücken"));
        recording.Warnings.Should().ContainMatch("*Latin-1*");
        prepared.Windows(2).Select(window => window.OnsetSeconds).Should().Equal(0);
        prepared.WindowAt(2.5, 1).Should().BeNull();
        prepared.WindowAt(10.25, 0.5)!.StartSample.Should().Be(650);
    }

    [Fact]
    public void A_channel_without_a_digital_range_is_dropped_and_the_rest_read()
    {
        var recording = Open(
            new(EdfFile.Channel.Noise("C3", 200, 2), EdfFile.Channel.Noise("C4", 200, 2) with { Limits = "0 1 0 0" })
        );

        recording.Read(1).Should().OnlyContain(value => value == 0);
        Recipe.Hear.Apply(recording).Channels.Dropped.Single().Reason.Should().Contain("equal digital");
    }

    [Theory]
    [InlineData("-1", "*-1*holds 3*")]
    [InlineData("2", "*2*holds 3*")]
    [InlineData("9", "*cut short*9*holds 3*")]
    public void A_wrong_record_count_gives_all_whole_records_and_a_warning(string stated, string warning)
    {
        var recording = Open(new(Ramp) { StatedRecords = stated });

        recording.Read(0).Should().Equal(1, 2, 3, 4, 5, 6);
        recording.Warnings.Should().ContainMatch(warning);
    }

    [Fact]
    public void A_damaged_file_is_refused_with_its_name_field_and_value()
    {
        (byte[] Bytes, string Cause)[] cases =
        [
            ([], "0 bytes"),
            ([.. Enumerable.Repeat((byte)'x', 600)], "does not begin like"),
            (new EdfFile(Ramp).ToBytes()[..400], "number of signals is 1"),
            (new EdfFile(Ramp).ToBytes()[..513], "before its first data record"),
            (new EdfFile(Ramp) { RecordSeconds = "0" }.ToBytes(), "duration of a data record is 0"),
            (new EdfFile(Ramp with { Limits = "low 1 0 1" }).ToBytes(), "physical minimum of \"Cz\" is \"low\""),
            (new EdfFile(Ramp) { Reserved = "EDF+D" }.ToBytes(), "no annotation signal"),
            (
                new EdfFile(Ramp) { Reserved = "EDF+D", Annotations = ["+5\x14\x14", "+1\x14\x14", "+9\x14\x14"] }.ToBytes(),
                "record 2 starts"
            ),
        ];
        foreach (var (bytes, cause) in cases)
        {
            FluentActions
                .Invoking(() => Recording.Open(_folder.Write("bad.edf", bytes)))
                .Should()
                .Throw<EegDataException>()
                .WithMessage($"*bad.edf*{cause}*again*");
        }
    }

    [Fact]
    public void Random_damage_gives_a_clear_error_or_finite_samples()
    {
        byte[] sound = new EdfFile(EdfFile.Channel.Noise("C3", 100, 3), EdfFile.Channel.Noise("C4", 50, 3))
        {
            Reserved = "EDF+D",
            Annotations = ["+0\x14\x14\0", "+1\x14\x14\0+1.5\x14go\x14", "+4\x14\x14\0"],
        }.ToBytes();
        int[] meaningful =
        [
            .. Enumerable.Range(0, sound.Length).Where(i => sound[i] is (byte)'+' or (byte)'-' or >= (byte)'0' and <= (byte)'9'),
        ];
        var random = new Random(4);
        int refused = 0;
        for (int i = 0; i < 600; i++)
        {
            byte[] damaged = [.. sound];
            foreach (int at in random.GetItems(meaningful, 2))
                damaged[at + random.Next(2)] = "0199-.e \0"u8[random.Next(9)];
            try
            {
                var prepared = Recipe.Hear.Apply(Recording.Open(_folder.Write("fuzz.edf", damaged)));
                prepared
                    .Read(0, (int)Math.Min(600, prepared.SampleCount))
                    .SelectMany(channel => channel)
                    .All(float.IsFinite)
                    .Should()
                    .BeTrue();
            }
            catch (EegDataException error) when (error.Message.Contains("fuzz.edf"))
            {
                refused++;
            }
        }

        refused.Should().BeInRange(20, 580);
    }

    [SkippableFact]
    public void MNE_reads_what_the_writer_wrote()
    {
        var recording = Samples.Simulate(5);
        EdfWriter.Write(recording, _folder["out.edf"]);
        var read = Outside.PythonJson(
            """
            import mne
            raw = mne.io.read_raw_edf(sys.argv[1], verbose="ERROR")
            print(json.dumps({"uv": (raw.get_data()[2] * 1e6).tolist(), "onsets": list(raw.annotations.onset), "texts": list(raw.annotations.description)}))
            """,
            _folder["out.edf"]
        );

        Samples.LargestDifference(read.As<float[]>("uv"), recording.Read(2)).Should().BeLessThan(0.01);
        read.As<double[]>("onsets")
            .Zip(read.As<string[]>("texts"))
            .Should()
            .BeEquivalentTo(recording.Annotations.Select(e => (e.OnsetSeconds, e.Text)));
    }

    [Fact]
    public void The_writer_refuses_what_EDF_cannot_hold()
    {
        Recording[] unfit =
        [
            Recording.FromSamples(["Cz"], [new float[150]], 100),
            Recording.FromSamples(
                ["Cz"],
                [
                    [1, float.NaN],
                ],
                2
            ),
            Recording.FromSamples(
                ["A label of more than sixteen"],
                [
                    [1, 2],
                ],
                2
            ),
        ];
        foreach (var recording in unfit)
            FluentActions.Invoking(() => EdfWriter.Write(recording, _folder["out.edf"])).Should().Throw<EegDataException>();
        Directory.GetFiles(_folder.Root).Should().BeEmpty();
    }

    private string Write(EdfFile file) => _folder.Write("ночь [1].v2.EDF", file.ToBytes());

    private Recording Open(EdfFile file) => Recording.Open(Write(file));
}
