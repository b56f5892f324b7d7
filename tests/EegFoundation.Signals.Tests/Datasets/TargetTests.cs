using EegFoundation.Signals.Cleaning;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;
using EegFoundation.Signals.TaskSwitches;

namespace EegFoundation.Signals.Tests.Datasets;

/// <summary>What is stored beside the signal for pretraining.</summary>
public sealed class TargetTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void The_recipe_of_EEG_X_stores_the_cleaned_signal_beside_the_raw_one_and_batches_bring_both()
    {
        string file = Samples.WriteEdf(_folder.Root, 0, Samples.Clinical, seconds: 60);
        var direct = Recipe.EegX.Apply(Recording.Open(file)).WithCleaned(new IcaCleaner());

        var result = Corpus.Prepare([file], Recipe.EegX, _folder["out"]);

        var stored = result.Corpus.Recordings.Single();
        result.Files.Single().Findings.Should().ContainSingle().Which.Should().Contain("1 eye").And.Be(stored.CleaningSummary);
        stored.ReadAll()[0].Should().Equal(direct.ReadAll()[0]);
        stored.Cleaned!.ReadAll()[0].Should().Equal(direct.Cleaned!.ReadAll()[0]).And.NotEqual(stored.ReadAll()[0]);
        var batch = new BatchLoader(stored.Windows(2), new() { ReadCleaned = true, JitterSeconds = 1 }).Read().First();
        batch.CleanedSamples![..256].Should().Equal(stored.Cleaned!.Read(batch.Windows[0].StartSample, 256)[0]);
    }

    [SkippableFact]
    public void H5py_reads_the_targets()
    {
        Corpus.Prepare([WithSwitches()], Recipe.Bendr, _folder["out"], new() { ArtifactRemover = new WaveletDenoiser() });
        var stored = Corpus.Open(_folder["out"]).Recordings[0];

        var read = Outside.PythonJson(
            """
            import h5py
            one = h5py.File(sys.argv[1])["recordings/000000"]
            print(json.dumps({"cleaned": one["cleaned"][:19 * 9:19].tolist(), "starts": one["stable_segments/start_sample"][:].tolist()}))
            """,
            Directory.GetFiles(_folder["out"], "*.hdf5").Single()
        );

        read.As<float[]>("cleaned").Should().Equal(stored.Cleaned!.Read(0, 9)[0]);
        read.As<long[]>("starts").Should().Equal(stored.StableSegments!.Select(segment => segment.StartSample));
    }

    [Fact]
    public void The_recipe_of_BENDR_stores_the_stable_segments()
    {
        string file = WithSwitches();

        var stored = Corpus.Prepare([file], Recipe.Bendr, _folder["out"]).Corpus.Recordings.Single();

        stored
            .StableSegments.Should()
            .HaveCountGreaterThan(1)
            .And.Equal(new TaskSwitchDetector().Detect(Recipe.Bendr.Apply(Recording.Open(file))).StableSegments);
        Corpus
            .Prepare([file], Recipe.Bendr, _folder["out"], new() { TaskSwitchDetector = new() { AlphaChange = 0.5 } })
            .Files[0]
            .Error.Should()
            .Contain("other options for finding them");
    }

    [Fact]
    public void A_file_that_is_stored_with_another_cleaning_or_none_is_not_passed_for_done()
    {
        string file = Samples.WriteEdf(_folder.Root, 0);
        var uncleaned = Corpus.Prepare([file], Recipe.EegX with { Targets = PretrainingTargets.None }, _folder["none"]).Corpus;
        Corpus.Prepare([file], Recipe.EegX, _folder["ica"]);

        Corpus.Prepare([file], Recipe.EegX, _folder["ica"]).Files[0].Status.Should().Be(FileStatus.AlreadyPrepared);
        Corpus
            .Prepare([file], Recipe.EegX, _folder["ica"], new() { ArtifactRemover = new WaveletDenoiser() })
            .Files[0]
            .Error.Should()
            .Contain("extended Infomax");
        Corpus.Prepare([file], Recipe.EegX, _folder["none"]).Files[0].Error.Should().Contain("the cleaning \"none\"");
        FluentActions
            .Invoking(() => new BatchLoader(uncleaned.Windows(2), new() { ReadCleaned = true }))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*sub-0.edf has no cleaned signal*");
    }

    [Fact]
    public void A_remover_that_gives_values_that_are_not_finite_fails_its_file()
    {
        var result = Corpus.Prepare(
            [Samples.WriteEdf(_folder.Root, 0)],
            Recipe.EegX,
            _folder["out"],
            new() { ArtifactRemover = new Broken() }
        );

        result.Files[0].Error.Should().Contain("sub-0.edf").And.Contain("finite");
        result.PartialCorpus.Should().BeNull();
    }

    [Fact]
    public void Single_electrodes_of_different_layouts_share_a_batch()
    {
        Window[] windows =
        [
            .. new[] { Samples.Central, Samples.Around }.Select(labels =>
                Recipe.UniEeg.Apply(Samples.Simulate(0, labels)).Windows(2)[1] with
                {
                    OnlyChannel = 2,
                }
            ),
        ];

        var batch = new BatchLoader(windows, new() { Shuffle = false }).Read().Single();

        batch.Samples.Should().Equal(windows.SelectMany(window => window.Read()[2]));
    }

    [Theory]
    [InlineData(250)]
    [InlineData(200)]
    [InlineData(64)]
    public void Plain_resampling_picks_samples_downwards_and_interpolates_upwards(double rate)
    {
        float[] signal = Samples.Noise((int)(4 * rate), 0);
        var recipe = new Recipe
        {
            Name = "plain",
            SamplingRateHz = 100,
            Resampling = Resampling.Plain,
        };

        float[] resampled = recipe.Apply(Recording.FromSamples(["Cz"], [signal], rate)).Read(0, 390)[0];

        var times = Enumerable.Range(0, 390).Select(i => i * rate / 100);
        Samples
            .LargestDifference(
                resampled,
                [.. times.Select(t => float.Lerp(signal[(int)t], signal[(int)t + 1], rate > 100 ? 0 : (float)(t % 1)))]
            )
            .Should()
            .BeLessThan(1e-3);
        recipe.IsCompatibleWith(recipe with { Resampling = Resampling.AntiAliased }).Should().BeFalse();
    }

    private string WithSwitches() => Samples.WriteWithSwitches(_folder["sub-0.edf"]);

    private sealed class Broken : IArtifactRemover
    {
        public string Description => "broken";

        public ArtifactRemoval Fit(PreparedRecording recording) =>
            new("", (start, count) => [.. recording.Read(start, count).Select(row => Array.ConvertAll(row, value => value / 0))]);
    }
}
