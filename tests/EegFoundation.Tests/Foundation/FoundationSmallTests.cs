using EegFoundation.Benchmarking;
using EegFoundation.Pretrained;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Formats;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;
using EegFoundation.Signals.Simulation;

namespace EegFoundation.Tests.Foundation;

/// <summary>The shipped weights.</summary>
public class FoundationSmallTests : TorchTest
{
    private const string Name = FoundationSmall.Name;

    [Fact]
    public void The_weights_are_finished_small_and_of_the_presets_architecture()
    {
        using var model = FoundationSmall.Load();

        model.IsFinished.Should().BeTrue();
        model.Encoder.Options.Should().Be(ModelCatalog.Preset(Name));
        model.Recipe.Should().Be(Recipe.Foundation);
        new FileInfo(typeof(FoundationSmall).Assembly.Location).Length.Should().BeLessThan(10_000_000);
        model.SeenSubjects.Should().OnlyContain(subject => FoundationSmall.Datasets.Contains(subject.Split('/', 2, default)[0]));
    }

    /// <summary>Much of the encoder is code and not weights, so a change to it would silently spoil the model.</summary>
    [Fact]
    public void It_gives_the_vector_that_it_gave_when_it_was_made()
    {
        using var scope = NewDisposeScope();
        using var model = FoundationSmall.Load();
        float[] signal = [.. Samples.Noise(3 * 256, seed: 0).Zip(Samples.Sine(17, 128, 6), (noise, sine) => noise + sine)];

        var pooled = model.Encoder.call(new(tensor(signal, [1, 3, 256]), Samples.Montage("Fpz-Cz C4 Oz"))).Pooled;

        float[] recorded =
        [
            0.0812f,
            -0.5331f,
            0.8223f,
            -0.4587f,
            -0.2838f,
            -1.1014f,
            -0.1014f,
            0.4460f,
            42.1895f,
            0.5311f,
            0.2415f,
        ];
        Difference(pooled[0][TensorIndex.Slice(step: 76)], tensor(recorded)).Should().BeLessThan(5e-3);
    }

    [Theory]
    [InlineData("flicker")]
    [InlineData("response")]
    public void Frozen_it_carries_a_simulated_task_to_new_people_on_other_electrodes(string cue)
    {
        var task = EegTask.FromEvents(
            cue == "flicker"
                ? new Dictionary<string, string> { ["left"] = "13 Hz", ["right"] = "14.5 Hz" }
                : new() { ["target"] = "target", ["non-target"] = "other" },
            0,
            cue == "flicker" ? 2 : 1
        );
        ExampleSet Examples(int firstSeed, string labels, double strength) =>
            task.Examples(
                new(Enumerable.Range(firstSeed, 4).Select(seed => Recipe.Foundation.Apply(Simulate(cue, seed, labels, strength))))
            );
        using var model = FoundationSmall.Load();
        double Score(double strength)
        {
            using var probe = LogisticProbe.Fit(model, Examples(0, "Fz C3 C4 Pz O1 O2", strength));
            return probe.Evaluate(Examples(10, "FCz C1 C6 CPz POz PO7 Oz", strength)).Values["balanced_accuracy"];
        }

        Score(strength: 1).Should().BeGreaterThan(0.85);
        Score(strength: 0).Should().BeLessThan(0.62);
    }

    [Fact]
    public void As_a_view_of_a_decoder_its_values_keep_their_weights()
    {
        using var model = FoundationSmall.Load();
        var view = new EmbeddingView(model);
        Decoding.Trial[] trials =
        [
            .. Enumerable.Range(0, 4).Select(seed => new Decoding.Trial(Samples.Montage("Oz"), Samples.Noise(256, seed), 128)),
        ];

        view.Features(trials, view.Learn(trials, [0, 1, 0, 1]))[0]
            .Should()
            .Equal(EmbeddingView.Run(model, trials, output => output.Pooled)[0]);
    }

    [Theory]
    [InlineData("sub-01")]
    [InlineData("sub-ad002")]
    [InlineData("Subject01")]
    [InlineData("S001")]
    public void A_users_own_subject_is_none_of_its_people_whatever_the_name(string subject)
    {
        EdfWriter.Write(Samples.Simulate(0), Folder[$"raw/{subject}.edf"]);
        var own = Corpus
            .Prepare([Folder["raw"]], Recipe.Foundation, Folder["shards"], new() { SubjectPattern = new(subject) })
            .Corpus;
        using var model = FoundationSmall.Load();

        model.Seen.PeopleAmong(Hands.Examples(own)).Should().BeEmpty();
    }

    [SkippableTheory]
    [InlineData("eegmat")]
    [InlineData("ssvep-exo")]
    [InlineData("adhd")]
    [InlineData("epilepsy-gb")]
    public void It_knows_the_people_of_every_fold_but_the_first(string dataset)
    {
        using var model = FoundationSmall.Load();
        Example[] examples =
        [
            .. from file in RecordingFolder.Find(Outside.Data("data", dataset))
            let recording = model.Prepare(Recording.Open(file))
            select new Example(recording.Windows(4)[0], 0, recording.Subject),
        ];
        var people = examples.Select(example => example.Subject).Distinct().Order(StringComparer.Ordinal);

        model.Seen.PeopleAmong(examples).Should().BeEquivalentTo(people.Where((_, rank) => rank % 4 != 0));
    }

    [SkippableFact]
    public void A_renamed_copy_of_a_recording_that_it_saw_stops_a_benchmark()
    {
        Directory.CreateDirectory(Folder["raw"]);
        foreach (var (person, name) in new[] { ("sub-ad002", "sub-seen"), ("sub-ad001", "sub-new") })
            File.Copy(RecordingFolder.Find(Outside.Data("data", "adhd", person))[0], Folder[$"raw/{name}.edf"]);
        var corpus = Corpus.Prepare([Folder["raw"]], Recipe.Foundation, Folder["shards"]).Corpus;
        var examples = EegTask
            .FromLabelTable(Folder.Write("labels.tsv", "file\tlabel\nsub-seen\ta\nsub-new\tb\n"), 4)
            .Examples(corpus);
        using var model = FoundationSmall.Load();

        Leakage
            .Find([new(Name, model, examples)], [new("all", _ => false, _ => true)])
            .Should()
            .Equal($"The model {Name} saw the test subjects \"sub-seen\" before this benchmark.");
    }

    [SkippableFact]
    public void Of_the_motor_runs_it_saw_all_but_those_of_the_first_fold()
    {
        using var model = FoundationSmall.Load();

        RecordingFolder
            .Find(Outside.Data("data", "eegmmidb", "S002"))
            .Where(file => !model.Provenance.PretrainingRecordings!.Contains(SourceFiles.Stamp(Recording.Open(file)).Sha256))
            .Select(Path.GetFileName)
            .Should()
            .Equal("S002R03.edf", "S002R04.edf");
    }

    private static Recording Simulate(string cue, int seed, string labels, double strength)
    {
        var options = new SimulationOptions
        {
            Montage = Samples.Montage(labels),
            Seed = seed,
            SamplingRateHz = 128,
            Seconds = 80,
        };
        var oddball = options with { TargetShare = 0.5, TrialSeconds = 1.2, EvokedMicrovolts = 35 * strength };
        if (cue == "response")
            return EegSimulator.Simulate(oddball);

        var plain = EegSimulator.Simulate(options with { TrialSeconds = 2, Desynchronisation = 0 });
        float[][] samples = [.. plain.Signals.Select((_, signal) => plain.Read(signal))];
        foreach (var trial in plain.Annotations.Where(trial => trial.Text is "left" or "right"))
        {
            float[] flicker = Samples.Sine(trial.Text == "left" ? 13 : 14.5, 128, 2, 6 * strength);
            var occipital = samples[^1].AsSpan((int)(trial.OnsetSeconds * 128), flicker.Length);
            System.Numerics.Tensors.TensorPrimitives.Add(occipital, flicker, occipital);
        }

        return Recording.FromSamples(labels.Split(' '), samples, 128, plain.Annotations, $"person {seed}");
    }
}
