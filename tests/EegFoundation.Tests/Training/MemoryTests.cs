using System.Runtime.InteropServices;
using EegFoundation.Tests.Cli;
using EegFoundation.Tests.Mpi;
using EegFoundation.Training;

namespace EegFoundation.Tests.Training;

public class MemoryTests : ToolTest
{
    [Fact]
    public void A_run_out_of_memory_keeps_its_last_save_and_its_advice_finishes_it()
    {
        var options = new TrainingOptions
        {
            Steps = 8,
            BatchSize = 6,
            CheckpointEvery = 3,
            OutputFolder = Folder["run"],
            Resume = true,
        };
        ToyObjective Train(TrainingOptions how, bool cramped)
        {
            // From step 5 on, more than three windows at once ask libtorch for more memory than any machine has.
            var toy = new ToyObjective
            {
                Bytes = batch => cramped && batch.Progress >= 0.5 && batch.Indices.Count > 3 ? 1L << 60 : 0,
            };
            Trainer.Run([new(toy)], Simulated.Windows(2), how);
            return toy;
        }

        FluentActions
            .Invoking(() => Train(options, cramped: true))
            .Should()
            .Throw<ExternalException>()
            .WithMessage(
                "The machine ran out of memory*--pieces 2*--batch, now 6*--max-tokens, now 8192*save of step 3*--resume*"
            )
            .Which.Message.Should()
            .NotContain("frame #");
        using var resumed = Train(options with { Pieces = 2 }, cramped: true);

        using var roomy = Train(options with { OutputFolder = Folder["roomy"] }, cramped: false);
        resumed.Applied.Should().HaveCount(5);
        Samples.LargestDifference(WeightsOf(resumed), WeightsOf(roomy)).Should().BeLessThan(1e-6);
    }

    [Fact]
    public void Pieces_train_HEAR_as_whole_batches_do()
    {
        RankProgram.TrainHear(Signals.ProcessGroup.Alone, Folder["whole"]);
        RankProgram.TrainHear(Signals.ProcessGroup.Alone, Folder["pieces"], pieces: 4);

        foreach (string run in new[] { "pretrained", "tuned" })
        {
            using EegModel whole = EegModel.Load(Folder[$"whole/{run}"]),
                pieces = EegModel.Load(Folder[$"pieces/{run}"]);
            Samples.LargestDifference(WeightsOf(pieces.Encoder), WeightsOf(whole.Encoder)).Should().BeInRange(1e-12, 1e-4, run);
        }
    }

    [Fact]
    public void The_flags_of_the_advice_reach_the_run()
    {
        Succeed("prepare", Samples.WriteEdf(Folder.Root, 0), "--out", Folder["shards"]);
        string[] run =
        [
            "finetune",
            "--model",
            "hear-tiny",
            "--data",
            Folder["shards"],
            "--events",
            "left,right",
            "--steps",
            "1",
            "--out",
            Folder["run"],
        ];

        Succeed([.. run, "--batch", "4", "--max-tokens", "100"]);

        Succeed([.. run, "--batch", "4", "--max-tokens", "100", "--pieces", "2", "--resume"]);
        Run([.. run, "--batch", "4", "--max-tokens", "50", "--resume"]).Error.Should().Contain("max_tokens was 100 and is 50");
        Run([.. run, "--batch", "4", "--pieces", "5", "--overwrite"]).Error.Should().Contain("from 1 to the batch size");
    }
}
