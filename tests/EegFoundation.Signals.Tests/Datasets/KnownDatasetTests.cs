using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Formats;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;
using EegFoundation.Signals.Tests.Formats;

namespace EegFoundation.Signals.Tests.Datasets;

/// <summary>The first two use real files. The others use simulated files in each data set's published layout.</summary>
public sealed class KnownDatasetTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableFact]
    public void Ssvep_has_the_benchmarks_examples_and_folds_at_a_usual_scale()
    {
        var examples = Examples("ssvep", Outside.Data("data", "ssvep-exo"));

        examples.CountBy(example => example.Target).Select(count => count.Value).Should().Equal(128, 128, 128, 128);
        examples.Fold(3).Test.Subjects.Should().Equal("ssvep-exo/subject04", "ssvep-exo/subject09");
        examples[0].Window.OnsetSeconds.Should().BeApproximately(3965 / 256.0 + 2, 0.003);
        Samples.Rms(examples[0].Window.Read().SelectMany(channel => channel)).Should().BeInRange(0.02, 0.5);

        // Each flicker's class has the most power at its own frequency, which ties the event codes to the class names.
        int[] flickers = [13, 17, 21];
        static double Power(Example example, int hz) =>
            example
                .Window.Read()
                .Sum(channel =>
                    Math.Pow(
                        channel
                            .Select((v, i) => System.Numerics.Complex.FromPolarCoordinates(v, Math.Tau * hz * i / 200))
                            .Aggregate((a, b) => a + b)
                            .Magnitude,
                        2
                    )
                );
        foreach (int hz in flickers)
        {
            examples
                .Task.Classes[(int)examples.GroupBy(e => e.Target).MaxBy(same => same.Average(e => Math.Log(Power(e, hz))))!.Key]
                .Should()
                .Be($"{hz} Hz");
        }
    }

    [SkippableFact]
    public void P300_has_the_benchmarks_examples_and_folds()
    {
        var examples = Examples("p300", Outside.Data("data", "muse-p300"));

        examples.Should().HaveCount(3089);
        examples.Average(example => example.Target).Should().BeInRange(0.1, 0.25, "targets are the rare class");
        examples.Fold(1).Test.Should().OnlyContain(example => example.Window.Recording.Source.Contains("2017-02-09"));
        examples[0].Window.Recording.Montage.Select(channel => channel.Name).Should().Equal("TP9", "AF7", "AF8", "TP10");
    }

    [Fact]
    public void Sleep_is_staged_by_the_hypnogram_from_half_an_hour_before_it_begins()
    {
        string[] stages =
        [
            "+0\u00151860\u0014Sleep stage W",
            "+1860\u001530\u0014Sleep stage 3",
            "+1890\u001530\u0014Sleep stage 4",
            "+1920\u001530\u0014Movement time",
            "+1950\u00159000\u0014Sleep stage R",
        ];
        _folder.Write("SC4012E0-PSG.edf", new EdfFile(EdfFile.Channel.Noise("EEG Fpz-Cz", 20, 2010)).ToBytes());
        _folder.Write(
            "SC4012EH-Hypnogram.edf",
            new EdfFile(new EdfFile.Channel("EDF Annotations", 1, new int[5]))
            {
                RecordSeconds = "0",
                Annotations = [.. stages.Select(stage => stage + '\x14')],
            }.ToBytes()
        );

        var examples = Examples("sleep", _folder.Root);

        examples
            .CountBy(e => examples.Task.Classes[(int)e.Target])
            .Select(count => (count.Key, count.Value))
            .Should()
            .Equal(("W", 60), ("N3", 2), ("REM", 2));
        (examples[0].Subject, examples[0].Window.Recording.Session, examples[0].Window.OnsetSeconds)
            .Should()
            .Be(("SC401", "2", 60));
        examples.Task.IsEventLocked.Should().BeFalse();
    }

    [Fact]
    public void Seizures_come_from_the_summary_and_case_21_is_case_1()
    {
        foreach (var (seed, name) in new[] { "chb21/chb21_01.edf", "chb21/chb21_02.edf", "chb02/chb02_16+.edf" }.Index())
            Write(name, seed, "FP1-F7", seconds: 40);
        _folder.Write(
            "chb21/chb21-summary.txt",
            """
            File Name: chb21_01.edf
            Number of Seizures in File: 0

            File Name: chb21_02.edf
            Number of Seizures in File: 2
            Seizure 1 Start Time: 10 seconds
            Seizure 1 End Time:   18 seconds
            Seizure 2 Start Time: 30 seconds
            Seizure 1 End Time: 35 seconds
            """
        );

        var examples = Examples("seizure", _folder.Root);

        examples.Where(example => example.Target == 1).Select(example => example.Window.OnsetSeconds).Should().Equal(10, 14, 30);
        examples.Count(example => example.Target == 0).Should().Be(10 + 2 + 3 + 1);
        examples.Subjects.Should().Equal("chb01");
        Corpus
            .Open(_folder["out"])
            .Recordings.Single(r => r.Subject == "chb02")
            .Warnings.Should()
            .ContainMatch("chb02-summary.txt is not beside it*");
    }

    [Fact]
    public void Tuab_is_labelled_and_split_by_its_folders()
    {
        Write("edf/train/normal/01_tcp_ar/aaaaaaav_s004_t000.edf", 1, "EEG CZ-REF");
        Write("edf/train/abnormal/01_tcp_ar/000/00000016/s004_2012_02_08/00000016_s004_t000.edf", 2, "EEG CZ-REF");
        Write("edf/eval/abnormal/01_tcp_ar/aaaaabdo_s003_t000.edf", 3, "EEG CZ-REF");

        var (others, test) = Examples("abnormal", _folder.Root).Fold(0);

        others.Select(example => (example.Subject, example.Target)).Should().Equal(("00000016", 1), ("aaaaaaav", 0));
        test.Select(example => (example.Subject, example.Target)).Should().Equal(("aaaaabdo", 1));
    }

    [Theory]
    [InlineData("imagery-2a", "A03T", "A03E", 22)]
    [InlineData("imagery-2b", "B0301T", "B0304E", 3)]
    public void The_competitions_evaluation_sessions_get_their_true_labels(
        string task,
        string training,
        string evaluation,
        int channels
    )
    {
        string[] labels =
            channels == 3
                ? ["EEG:C3", "EEG:Cz", "EEG:C4", "EOG:ch01"]
                : ["EEG-Fz", .. Enumerable.Repeat("EEG", 21), "EOG-left", "EOG-central", "EOG-right"];
        int[][] data = [.. labels.Select((_, seed) => TestFiles.Noise(1200, seed)[0])];
        _folder.Write($"{training}.gdf", TestFiles.Gdf(data, version2: false, labels, (0, 768), (100, 769), (600, 770)));
        _folder.Write($"{evaluation}.gdf", TestFiles.Gdf(data, version2: true, labels, (100, 783), (600, 783)));
        _folder.Write($"true_labels/{evaluation}.mat", TestFiles.Mat(compress: true, ("classlabel", TestFiles.Numeric(2, 1))));

        var (others, test) = Examples(task, _folder.Root).Fold(0);

        others.Select(example => (example.Window.OnsetSeconds, example.Target)).Should().Equal((1, 0), (6, 1));
        test.Select(example => example.Target).Should().Equal(1, 0);
        test[0].Window.Recording.Montage.Should().HaveCount(channels);
        test[0].Window.Recording.Montage[channels == 3 ? 1 : 9].Name.Should().Be("Cz");

        // An average reference makes the channels sum to zero, and 2b's, being bipolar, must not get one.
        float[][] window = test[0].Window.Read();
        (Samples.Rms(window[0].Select((_, i) => window.Sum(channel => channel[i]))) > 0.01).Should().Be(channels == 3);
    }

    private void Write(string name, int seed, string label, int seconds = 12) =>
        EdfWriter.Write(Recording.FromSamples([label], [Samples.Noise(100 * seconds, seed)], 100), _folder[name]);

    private ExampleSet Examples(string task, string folder) =>
        EegTask.Named(task).Examples(Corpus.Prepare([folder], Recipe.Hear, _folder["out"]).Corpus);
}
