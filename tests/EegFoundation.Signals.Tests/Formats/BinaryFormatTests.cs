using System.Text;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Formats;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Tests.Formats;

public sealed class BinaryFormatTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly int[][] _data = TestFiles.Noise(1000, seed: 0);

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Renamed_BrainVision_files_are_found_by_the_headers_own_name_and_that_is_said()
    {
        var recording = Recording.Open(BrainVision("$b", "../elsewhere/old", markers: "Mk1=Comment,a\\1b,1,1,0"));

        recording.Annotations.Should().Equal(new EegEvent(0, 0.01, "Comment/a,b"));
        recording.Warnings.Should().ContainMatch("*old.eeg*x.eeg was used*").And.ContainMatch("*old.vmrk*x.vmrk was used*");
        File.Delete(_folder["x.eeg"]);
        FluentActions
            .Invoking(() => Recording.Open(_folder["x.vhdr"]))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*x.vhdr needs its data file*old.eeg*");
    }

    [Fact]
    public void No_window_spans_a_new_BrainVision_segment() =>
        Recipe
            .Hear.Apply(Recording.Open(BrainVision("$b", "$b", markers: "Mk1=New Segment,,1,1,0\nMk2=New Segment,,301,1,0")))
            .Windows(2)
            .Select(window => window.OnsetSeconds)
            .Should()
            .Equal(0, 3, 5, 7);

    [Theory]
    [InlineData("NumberOfChannels=3", "NumberOfChannels=2000000000", "NumberOfChannels is 2000000000")]
    [InlineData("Ch3=", "Ch2=", "Ch1 to Ch3")]
    [InlineData("=10000", "=fast", "SamplingInterval is \"fast\"")]
    [InlineData("INT_16", "INT_12", "BinaryFormat is \"INT_12\"")]
    public void An_inconsistent_header_names_its_field_and_value(string sound, string damaged, string message) =>
        FluentActions
            .Invoking(() => Recording.Open(BrainVision(sound, damaged)))
            .Should()
            .Throw<EegDataException>()
            .WithMessage($"*x.vhdr*{message}*");

    [Fact]
    public void One_channels_wrong_unit_is_reported_and_can_be_corrected()
    {
        string path = BrainVision("Cz,,0.5,µV", "Cz,,0.5,mV");

        Recipe.Hear.Apply(Recording.Open(path)).Warnings.Should().ContainMatch("Implausible amplitude*\"Cz\"*");
        Recording
            .Open(path, new() { ChannelUnits = new Dictionary<string, VoltageUnit> { ["Cz"] = VoltageUnit.Microvolt } })
            .Read(1)
            .Should()
            .Equal(_data[1].Select(value => (float)value));
    }

    [Fact]
    public void A_GDF_sample_at_the_digital_limit_is_missing_and_a_new_segment_is_a_break()
    {
        _data[1][250] = -500;

        var prepared = Recipe.Hear.Apply(
            Recording.Open(_folder.Write("x.gdf", TestFiles.Gdf(_data, version2: true, events: (700, 32766))))
        );

        prepared.Faults.Should().Equal(new SignalFault(1, FaultKind.Saturated, 500, 2));
        prepared.Segments.Select(segment => segment.OnsetSeconds).Should().Equal(0, 7);
    }

    [Fact]
    public void XDF_events_meet_their_samples_although_the_amplifiers_clock_drifts_and_pauses()
    {
        // The amplifier runs 2 % slow and loses 5 s after sample 500; the marker falls on sample 900.
        static double TimeOf(int sample) => 50 + sample * 0.0102 + (sample >= 500 ? 5 : 0);
        var recording = Recording.Open(_folder.Write("x.xdf", TestFiles.Xdf(_data, TimeOf, TimeOf(900))));
        var prepared = Recipe.Hear.Apply(recording);

        recording.Annotations[0].OnsetSeconds.Should().BeApproximately(TimeOf(900) - 50, 1e-9);
        recording.Warnings.Should().ContainMatch("*claims 100 Hz*98.04 Hz*");
        prepared.Segments.Should().HaveCount(2);
        prepared.WindowAt(prepared.Events[0].OnsetSeconds, 0.5)!.StartSample.Should().Be(2 * 900);
        FluentActions
            .Invoking(() => Recording.Open(_folder["x.xdf"], new() { Stream = "Gaze" }))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*\"Gaze\"*\"EEG\", \"Markers\"*");
    }

    [Fact]
    public void Claims_beyond_the_limits_are_refused_before_anything_is_allocated()
    {
        byte[] bomb = TestFiles.Mat(compress: true, ("EEG", _ => TestFiles.Bytes(14, 1_900_000_000)));
        string nested = string.Concat(Enumerable.Repeat("<a>", 100_000));

        FluentActions
            .Invoking(() => Recording.Open(_folder.Write("x.set", bomb)))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*claims 1900000000 bytes*");
        FluentActions
            .Invoking(() => PositionFile.Read(_folder.Write("x.bvef", nested)))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*nested over 64*");
    }

    [SkippableFact]
    public void A_FIF_that_MNE_split_is_read_whole_with_its_long_names_bad_channels_and_events()
    {
        Outside.Python(
            "-c",
            """
            import sys, mne, numpy as np
            info = mne.create_info(["C3", "Cz", "a rather long channel name", "C4"], 1000, ["eeg", "eeg", "eog", "eeg"])
            info["bads"] = ["Cz"]
            raw = mne.io.RawArray(np.arange(4 * 150000).reshape(4, -1) % 97 * 1e-6, info, first_samp=500, verbose="ERROR")
            raw.set_annotations(mne.Annotations([2.5], [1], ["go"]))
            raw.save(sys.argv[1] + "/x_raw.fif", split_size="2MB", verbose="ERROR")
            mne.write_events(sys.argv[1] + "/x-eve.fif", np.array([[140500, 0, 3]]))
            """,
            _folder.Root
        );

        var recording = Recording.Open(RecordingFolder.Find(_folder.Root).Should().ContainSingle().Subject);

        Directory.GetFiles(_folder.Root).Should().HaveCountGreaterThan(2);
        Samples
            .LargestDifference(recording.Read(3), [.. Enumerable.Range(3 * 150_000, 150_000).Select(i => (float)(i % 97))])
            .Should()
            .BeLessThan(1e-4);
        recording.Annotations.Should().Equal(new EegEvent(2.5, 1, "go"), new EegEvent(140, 0, "3"));
        Recipe
            .Hear.Apply(recording)
            .Channels.Dropped.Should()
            .Equal(new DroppedChannel("Cz", "marked as bad"), new DroppedChannel("a rather long channel name", "not EEG (eog)"));
    }

    [SkippableFact]
    public void SciPys_EEGLAB_file_keeps_its_epochs_and_its_positions_in_centimetres()
    {
        Outside.Python(
            "-c",
            """
            import sys, numpy as np, scipy.io
            chanlocs = np.array([("a", 9.0, 0.0, 0.0), ("b", 0.0, 9.0, 0.0)], dtype=[("labels", "O"), ("X", "O"), ("Y", "O"), ("Z", "O")])
            data = np.arange(2 * 300 * 3, dtype="f4").reshape(2, 300, 3)
            scipy.io.savemat(sys.argv[1], dict(nbchan=2, pnts=300, trials=3, srate=100, xmin=-1, chanlocs=chanlocs, data=data), do_compression=True, appendmat=False)
            """,
            _folder["x.set"]
        );

        var recording = Recording.Open(_folder["x.set"]);
        var prepared = Recipe.Hear.Apply(recording);

        recording.Epochs.Should().Be(new Epochs(3, 300, -1));
        recording.Read(1)[299..302].Should().Equal(900 + 299 * 3, 901, 904);
        prepared.Windows(2).Select(window => window.OnsetSeconds).Should().Equal(0, 3, 6);
        recording.Positions!.Unit.Should().Be(LengthUnit.Centimetre);
        prepared.Montage[0].Electrode.Position.DistanceTo(new(0, 0.105, 0.04)).Should().BeLessThan(1e-9, "X points to the nose");
        prepared
            .Montage[1]
            .Electrode.Position.DistanceTo(new(-0.09, 0.015, 0.04))
            .Should()
            .BeLessThan(1e-9, "Y points to the left");
    }

    [SkippableFact]
    public void NumPys_arrays_read_alike_in_any_orientation_order_and_type()
    {
        Outside.Python(
            "-c",
            """
            import sys, numpy as np
            x = np.arange(24).reshape(3, 8) - 5
            forms = [x.astype("f4"), x.T.astype("f8"), np.ascontiguousarray(x.T).astype(">i2"), np.asfortranarray(x), np.stack(np.split(x, 2, axis=1))]
            for i, form in enumerate(forms): np.save(f"{sys.argv[1]}/{i}.npy", form)
            np.save(sys.argv[1] + "/objects.npy", np.array([{}]))
            """,
            _folder.Root
        );
        var options = new ReadOptions { SamplingRateHz = 200, Labels = TestFiles.Labels };

        for (int form = 0; form < 5; form++)
            Recording.Open(_folder[$"{form}.npy"], options).Read(1).Should().Equal(3, 4, 5, 6, 7, 8, 9, 10);
        FluentActions.Invoking(() => Recording.Open(_folder["0.npy"])).Should().Throw<EegDataException>().WithMessage("*--rate*");
        FluentActions
            .Invoking(() => Recording.Open(_folder["objects.npy"], options))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*type |O*");
        FluentActions
            .Invoking(() => Recording.Open(_folder["0.npy"], options with { Labels = ["Cz"] }))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*3 channels*1 labels*");
    }

    private string BrainVision(string sound, string replacement, string? markers = null)
    {
        foreach (var (extension, bytes) in TestFiles.Writers["brainvision"](_data))
            _folder.Write($"x{extension}", bytes);
        if (markers is not null)
            _folder.Write("x.vmrk", $"[Marker Infos]\n{markers}");
        return _folder.Write(
            "x.vhdr",
            Encoding.Latin1.GetBytes(File.ReadAllText(_folder["x.vhdr"]).Replace(sound, replacement).Replace("\n", "\r\n"))
        );
    }
}
