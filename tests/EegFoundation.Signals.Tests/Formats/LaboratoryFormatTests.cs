using EegFoundation.Signals.Formats;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Tests.Formats;

/// <summary>Neuroscan, EGI, Persyst, MNE's epochs, MATLAB and NumPy's trials.</summary>
public sealed class LaboratoryFormatTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly int[][] _data = TestFiles.Noise(400, seed: 0);

    public void Dispose() => _folder.Dispose();

    [SkippableFact]
    public void MNE_reads_the_same_samples_and_events_from_CNT_EGI_and_Persyst()
    {
        string[] paths =
        [
            _folder.Write("16.cnt", TestFiles.Cnt(_data, wide: false, run: 20)),
            _folder.Write("32.cnt", TestFiles.Cnt(_data, wide: true)),
            Write(TestFiles.Writers["persyst"]),
            Write(TestFiles.OtherWriters["egi raw"]),
            Path.GetDirectoryName(Write(TestFiles.OtherWriters["egi mff"]))!,
        ];
        var read = Outside.PythonJson(
            """
            import mne, numpy as np
            mne.set_log_level("ERROR")
            mne.io.cnt.cnt._topo_to_sphere = lambda positions, _: np.ones((len(positions), 3))
            a, b, lay, raw, mff = sys.argv[1:]
            def told(raw):
                kept = raw.get_data(mne.pick_types(raw.info, eeg=True), reject_by_annotation="omit")
                onsets = [a["onset"] for a in raw.annotations if not a["description"].startswith("BAD")]
                onsets = onsets or list(raw.times[raw.get_data(mne.pick_types(raw.info, stim=True))[0] != 0])
                return dict(uv=(kept[2] * 1e6).tolist(), onsets=onsets, rate=raw.info["sfreq"])
            io = mne.io
            cnts = [io.read_raw_cnt(a, data_format="int16"), io.read_raw_cnt(b, data_format="int32")]
            print(json.dumps([told(r) for r in [*cnts, io.read_raw_persyst(lay), io.read_raw_egi(raw), io.read_raw_egi(mff)]]))
            """,
            paths
        );

        foreach (var (path, theirs) in paths.Zip(read.EnumerateArray()))
        {
            var ours = Recording.Open(path);
            Samples.LargestDifference(ours.Read(2), theirs.As<float[]>("uv")).Should().BeLessThan(1e-4, path);
            ours.Signals[0].SamplingRateHz.Should().Be(theirs.As<double>("rate"));
            ours.Annotations.Single().OnsetSeconds.Should().BeApproximately(theirs.As<double[]>("onsets").Single(), 1e-3, path);
            ours.StartTime.Should().BeCloseTo(new(2021, 3, 4, 12, 30, 5), TimeSpan.FromSeconds(0.3));
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_CNT_with_a_wrong_sample_count_tells_its_width_by_its_samples_and_keeps_responses_and_rejections(bool wide)
    {
        byte[] bytes = TestFiles.Cnt(
            _data,
            wide,
            statedSamples: 12_345,
            events: [(10, 0, 2), (100, 0, 0xC0), (150, 0, 0xD0), (300, 9, 0)]
        );

        var recording = Recording.Open(_folder.Write("x.cnt", bytes));

        recording.Read(1).Select(value => (int)Math.Round(value)).Should().Equal(_data[1]);
        recording
            .Annotations.Should()
            .Equal(new EegEvent(0.1, 0, "response 2"), new EegEvent(1, 0.5, "BAD_rejected"), new EegEvent(3, 0, "9"));
        recording.Warnings.Should().ContainMatch($"*{(wide ? 32 : 16)} bits*");
    }

    [Fact]
    public void EGIs_segments_are_epochs_with_their_categories()
    {
        var recording = Recording.Open(Write(TestFiles.OtherWriters["egi segments"]));

        recording.Epochs.Should().Be(new Epochs(2, 200, 0));
        recording.Read(2).Should().Equal(_data[2].Select(value => (float)value));
        recording.Annotations.Should().Equal(new EegEvent(0, 2, "stop"), new EegEvent(0.05, 0, "DIN1"), new EegEvent(2, 2, "go"));
    }

    [Fact]
    public void An_MFF_is_one_recording_with_its_pauses_and_event_keys_also_in_a_zip()
    {
        Write(TestFiles.OtherWriters["egi mff"]);
        string zip = _folder.Write(
            "packed/y.zip",
            TestFiles.Zip([.. TestFiles.OtherWriters["egi mff"](_data).Select(file => ($"y{file.Name}", file.Bytes))])
        );

        var result = Signals.Datasets.Corpus.Prepare(
            [_folder["x.mff"] + Path.DirectorySeparatorChar, zip],
            Recipe.Hear,
            _folder["out"]
        );

        RecordingFolder.Find(_folder.Root).Should().HaveCount(2);
        result
            .Corpus.Recordings.Should()
            .HaveCount(2)
            .And.AllSatisfy(recording =>
            {
                recording.Segments.Select(segment => segment.OnsetSeconds).Should().Equal(0, 5);
                recording.Events.Single().Columns.Should().Contain("cel#", "4");
                recording.WindowAt(recording.Events[0].OnsetSeconds, 0.5)!.StartSample.Should().Be(610);
            });
    }

    [SkippableFact]
    public void MNEs_epochs_joins_marks_and_compressed_files_are_read_and_its_other_files_refused()
    {
        Outside.Python(
            "-c",
            """
            import os, sys, mne, numpy as np
            mne.set_log_level("ERROR")
            os.chdir(sys.argv[1])
            info = mne.create_info(["C3", "Cz", "C4"], 100, "eeg")
            data = np.arange(400 * 3 * 500).reshape(400, 3, 500) % 97 * 1e-6
            events = np.c_[np.arange(400) * 1000, np.zeros(400, int), np.arange(400) % 2 + 1]
            epochs = mne.EpochsArray(data, info, events, tmin=-0.5, event_id={"left": 1, "hand: right": 2})
            epochs.save("split-epo.fif", split_size="2MB")
            epochs[:2].shift_time(2).save("late-epo.fif", fmt="double")
            epochs.average().save("x-ave.fif")
            raw = mne.concatenate_raws([mne.io.RawArray(run, info) for run in data[:2]])
            raw.annotations.append(1, 2, "BAD_pop", ch_names=[["C4"]])
            raw.save("runs_raw.fif.gz")
            mne.write_events("runs-eve.fif.gz", np.array([[700, 0, 3]]))
            """,
            _folder.Root
        );

        var (split, late) = (Recording.Open(_folder["split-epo.fif"]), Recording.Open(_folder["late-epo.fif"]));
        var runs = Recipe.Hear.Apply(Recording.Open(_folder["runs_raw.fif.gz"]));

        RecordingFolder.Find(_folder.Root).Should().HaveCount(3);
        split.Content.Companions.Should().NotBeEmpty();
        split.Epochs.Should().Be(new Epochs(400, 500, -0.5));
        Samples
            .LargestDifference(
                split.Read(1),
                [.. Enumerable.Range(0, 200_000).Select(i => (float)((i / 500 * 1500 + 500 + i % 500) % 97))]
            )
            .Should()
            .BeLessThan(1e-4);
        split.Annotations.TakeLast(2).Should().Equal(new EegEvent(1990.5, 0, "left"), new EegEvent(1995.5, 0, "hand: right"));
        late.Annotations.Select(e => e.OnsetSeconds).Should().Equal(0, 5);
        late.Warnings.Should().ContainMatch("Time zero lies outside*");
        runs.Segments.Select(segment => segment.OnsetSeconds).Should().Equal(0, 5);
        runs.Faults.Should().Equal(new SignalFault(2, FaultKind.Marked, 200, 400));
        runs.Events.Should().Contain(new EegEvent(7, 0, "3"));
        FluentActions
            .Invoking(() => Recording.Open(_folder["x-ave.fif"]))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*no channels*");
    }

    [SkippableFact]
    public void MATLABs_structs_and_arrays_and_NumPys_labelled_trials_read_alike()
    {
        Outside.Python(
            "-c",
            """
            import os, sys, h5py, numpy as np
            from scipy.io import savemat
            os.chdir(sys.argv[1])
            trials = np.arange(4 * 3 * 50, dtype=float).reshape(4, 3, 50)
            whole, y, names = np.hstack(trials), np.array([2, 1, 1, 2]), ["C3", "Cz", "C4"]
            trig = np.zeros(200); trig[::50] = y
            def cell(items):
                out = np.empty(len(items), object)
                for i, item in enumerate(items): out[i] = item
                return out
            times = cell([np.arange(50) / 100] * 4)
            savemat("fieldtrip.mat", {"ft": dict(label=cell(names), trial=cell(trials), time=times, trialinfo=np.c_[y, 5 * y])})
            savemat("usual.mat", dict(y=whole.T, fs=100, trig=trig, channels=np.array(names)), do_compression=True)
            savemat("trials.mat", dict(X=trials.transpose(2, 0, 1), srate=100, ch_names=cell(names), labels=y))
            savemat("named.mat", {"runs": cell([dict(A=0 * whole), dict(A=whole, hz=100, cue=trig)]), "sites": cell(names)})
            savemat("bnci.mat", {"data": cell([dict(X=whole.T, y=y, trial=np.arange(4) * 50 + 1, fs=100, channels=cell(names))])})
            with h5py.File("v73.mat", "w", userblock_size=512) as f:
                def put(name, value, kind="double"):
                    f.create_dataset(name, data=value).attrs["MATLAB_class"] = np.bytes_(kind)
                    return f[name].ref
                put("data", whole.T); put("Fs", [[100.0]]); put("trig", trig[None])
                refs = [put(f"#refs#/{n}", np.array([[ord(c)] for c in n], "u2"), "char") for n in names]
                put("labels", np.array([refs], h5py.ref_dtype), "cell")
            with open("v73.mat", "r+b") as f: f.write(b"MATLAB 7.3".ljust(124) + b"\0\2IM")
            np.save("X_train.npy", trials); np.save("y_train.npy", y)
            np.save("s1.npy", np.ascontiguousarray(trials.transpose(0, 2, 1))); np.save("s1_labels.npy", y.astype(str))
            np.save("s2.npy", trials); open("classes.csv", "w").write("class\n2.0\n1\n1\n2\n")
            """,
            _folder.Root
        );
        var array = new ReadOptions { SamplingRateHz = 100, Labels = TestFiles.Labels };
        (string, ReadOptions?)[] files =
        [
            ("fieldtrip.mat", null),
            ("usual.mat", null),
            ("trials.mat", null),
            ("v73.mat", null),
            ("bnci.mat", null),
            (
                "named.mat",
                new()
                {
                    Variables = new()
                    {
                        Data = "runs{2}.A",
                        Rate = "runs{2}.hz",
                        Labels = "sites",
                        Events = "runs{2}.cue",
                    },
                }
            ),
            ("X_train.npy", array),
            ("s1.npy", array),
            ("s2.npy", array with { TrialLabels = "classes.csv" }),
        ];

        foreach (var (name, options) in files)
        {
            var recording = Recording.Open(_folder[name], options);
            GC.Collect();
            recording
                .Signals.Select(s => (s.Label, s.SamplingRateHz))
                .Should()
                .Equal([("C3", 100), ("Cz", 100), ("C4", 100)], name);
            recording.Read(1).Should().Equal(Enumerable.Range(0, 200).Select(i => (float)(i / 50 * 150 + 50 + i % 50)), name);
            recording
                .Annotations.Select(e => (e.OnsetSeconds, e.Text))
                .Should()
                .Equal([(0, "2"), (0.5, "1"), (1, "1"), (1.5, "2")], name);
        }

        Recording.Open(_folder["s2.npy"], array).Warnings.Should().ContainMatch("*no labels*--trial-labels*");
        RecordingFolder.Find(_folder.Root, array).Should().HaveCount(8);
        FluentActions
            .Invoking(() => Recording.Open(_folder["named.mat"]))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*--variables data=NAME*runs{2}.A (3x200)*");
        FluentActions
            .Invoking(() => Recording.Open(_folder["s2.npy"], array with { TrialLabels = _folder.Write("few.txt", "a\nb\n") }))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*few.txt has 2 values*4 trials*");
    }

    private string Write(Func<int[][], (string Name, byte[] Bytes)[]> writer) =>
        writer(_data).Select(file => _folder.Write($"x{file.Name}", file.Bytes)).ToArray()[0];
}
