using EegFoundation.Signals;
using EegFoundation.Training;

namespace EegFoundation.Tests.Training;

public class ResumeTests : TorchTest
{
    [Theory]
    [InlineData(3)]
    [InlineData(5)]
    [InlineData(9)]
    [InlineData(12)]
    public async Task Cancelled_pretraining_resumes_to_the_same_weights_and_log(int stopAt)
    {
        using var unbroken = await Pretrain("unbroken");
        using var stop = new CancellationTokenSource();
        var cancel = new Listener<TrainingProgress>(step => (step.Step == stopAt ? stop : null)?.Cancel());
        await FluentActions
            .Awaiting(() => Pretrainer.RunAsync(Small, Simulated, In("broken"), cancel, stop.Token))
            .Should()
            .ThrowAsync<OperationCanceledException>();
        using (var partial = EegModel.Load(Folder["broken"]))
            partial.IsFinished.Should().BeFalse();

        using var resumed = await Pretrain("broken", resume: true);

        File.ReadAllBytes(Folder["broken/model.safetensors"])
            .Should()
            .Equal(File.ReadAllBytes(Folder["unbroken/model.safetensors"]));
        File.ReadAllText(Folder["broken/metrics.jsonl"]).Should().Be(File.ReadAllText(Folder["unbroken/metrics.jsonl"]));
    }

    [Theory]
    [InlineData("eeg-x")]
    [InlineData("bendr-cluster")]
    [InlineData("bendr-gnn-cluster")]
    [InlineData("unieeg")]
    [InlineData("eegpt")]
    public async Task Teachers_banks_and_running_statistics_resume_too(string name)
    {
        var preset = ModelCatalog.Preset(name);
        var corpus = new Signals.Datasets.Corpus([preset.Recipe.Apply(Samples.Simulate(0))]);
        var options = QuickPretraining with { Steps = 5, Method = ModelCatalog.PretrainingOptionsOf(name).Method };
        using var unbroken = await Pretrainer.RunAsync(preset, corpus, options with { OutputFolder = Folder["unbroken"] });
        using var stop = new CancellationTokenSource();
        var cancel = new Listener<TrainingProgress>(step => (step.Step == 2 ? stop : null)?.Cancel());
        options = options with { OutputFolder = Folder["broken"] };
        await FluentActions
            .Awaiting(() => Pretrainer.RunAsync(preset, corpus, options, cancel, stop.Token))
            .Should()
            .ThrowAsync<OperationCanceledException>();

        using var resumed = await Pretrainer.RunAsync(preset, corpus, options with { Resume = true });

        WeightsOf(resumed.Encoder).Should().Equal(WeightsOf(unbroken.Encoder));
        File.ReadAllText(Folder["broken/metrics.jsonl"]).Should().Be(File.ReadAllText(Folder["unbroken/metrics.jsonl"]));
    }

    [Fact]
    public async Task Crashed_fine_tuning_resumes_from_its_last_save_with_its_best_epoch()
    {
        using var start = EegModel.Create(Small);
        var split = Hands.Examples(Simulated).SplitBySubject(2, 1, 0);
        var options = QuickTuning with { Steps = 20, OutputFolder = Folder["broken"], CheckpointEvery = 6 };
        using var unbroken = await FineTuner.RunAsync(start, split, options with { OutputFolder = Folder["unbroken"] });
        var crash = new Listener<TrainingProgress>(step => _ = step.Step < 16 ? 0 : throw new TimeoutException());
        await FluentActions
            .Awaiting(() => FineTuner.RunAsync(start, split, options, crash))
            .Should()
            .ThrowAsync<TimeoutException>();
        var steps = new List<TrainingProgress>();

        using var resumed = await FineTuner.RunAsync(
            start,
            split,
            options with
            {
                Resume = true,
            },
            new Listener<TrainingProgress>(steps.Add)
        );

        steps[0].Step.Should().Be(13);
        WeightsOf(resumed.Encoder).Should().Equal(WeightsOf(unbroken.Encoder));
        File.ReadAllText(Folder["broken/metrics.jsonl"]).Should().Be(File.ReadAllText(Folder["unbroken/metrics.jsonl"]));
    }

    [Fact]
    public async Task A_finished_run_is_replaced_only_on_request()
    {
        using var first = await Pretrain("run");

        await FluentActions
            .Awaiting(() => Pretrain("run"))
            .Should()
            .ThrowAsync<EegDataException>()
            .WithMessage("*holds a run already*");
        using var again = await Pretrain("run", resume: true);
        WeightsOf(again.Encoder).Should().Equal(WeightsOf(first.Encoder));

        using var replaced = await Pretrainer.RunAsync(Small, Simulated, In("run") with { Seed = 1, Overwrite = true });
        using var loaded = EegModel.Load(Folder["run"]);
        WeightsOf(loaded.Encoder).Should().Equal(WeightsOf(replaced.Encoder)).And.NotEqual(WeightsOf(first.Encoder));
    }

    [Fact]
    public async Task Resuming_with_other_options_or_data_is_refused_naming_the_difference()
    {
        using var first = await Pretrain("run");
        var resume = In("run") with { Resume = true };
        (Func<Task> Run, string Message)[] cases =
        [
            (() => Pretrainer.RunAsync(Small, Simulated, resume with { Seed = 7 }), "*training.seed was 0 and is 7*"),
            (() => Pretrainer.RunAsync(Small with { Layers = 1 }, Simulated, resume), "*model.layers was 2 and is 1*"),
            (() => Pretrainer.RunAsync(Small, new(Simulated.Recordings.Skip(1)), resume), "*data.windows was 72 and is 60*"),
        ];

        foreach (var (run, message) in cases)
            await run.Should().ThrowAsync<EegDataException>().WithMessage(message);
    }

    private PretrainingOptions In(string name) => QuickPretraining with { OutputFolder = Folder[name] };

    private Task<EegModel> Pretrain(string name, bool resume = false) =>
        Pretrainer.RunAsync(Small, Simulated, In(name) with { Resume = resume });
}
