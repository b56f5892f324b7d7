using EegFoundation.Checkpoints;
using EegFoundation.Signals;

namespace EegFoundation.Tests.Checkpoints;

public class DamageTests : TorchTest
{
    [Theory]
    [InlineData("model.safetensors")]
    [InlineData("training-state.safetensors")]
    public async Task One_changed_bit_is_found_and_the_file_is_named(string name)
    {
        var options = QuickPretraining with { Steps = 2, OutputFolder = Folder["run"] };
        (await Pretrainer.RunAsync(Small, Simulated, options)).Dispose();
        byte[] sound = File.ReadAllBytes(Folder[$"run/{name}"]);
        var random = new Random(0);
        Func<Task> open =
            name == "model.safetensors"
                ? () => Task.FromResult(EegModel.Load(Folder["run"]))
                : () => Pretrainer.RunAsync(Small, Simulated, options with { Resume = true });

        for (int round = 0; round < 10; round++)
        {
            byte[] damaged = [.. sound];
            damaged[random.Next(sound.Length / 2, sound.Length)] ^= (byte)(1 << random.Next(8));
            File.WriteAllBytes(Folder[$"run/{name}"], damaged);
            await open.Should().ThrowAsync<EegDataException>().WithMessage($"*{name} is damaged*checksum*");
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_save_that_stops_between_its_two_files_leaves_one_whole_model(bool weightsRenamed)
    {
        using var old = EegModel.Create(Small);
        using var later = await Pretrainer.RunAsync(Small, Simulated, QuickPretraining with { Steps = 2 });
        old.Save(Folder["model"]);
        later.Save(Folder["later"]);
        File.Copy(Folder["later/config.json"], Folder[$"model/.config-{SafeTensors.Checksum(later.NamedTensors())}.pending"]);
        if (weightsRenamed)
            File.Copy(Folder["later/model.safetensors"], Folder["model/model.safetensors"], overwrite: true);

        using var loaded = EegModel.Load(Folder["model"]);

        var expected = weightsRenamed ? later : old;
        WeightsOf(loaded.Encoder).Should().Equal(WeightsOf(expected.Encoder));
        loaded.SeenSubjects.Should().Equal(expected.SeenSubjects);
        loaded.Save(Folder["model"], overwrite: true);
        Directory.GetFiles(Folder["model"]).Should().HaveCount(2);
    }

    [Fact]
    public async Task Overwriting_removes_the_log_and_state_of_another_model_only()
    {
        using var trained = await Pretrainer.RunAsync(
            Small,
            Simulated,
            QuickPretraining with
            {
                Steps = 2,
                OutputFolder = Folder["run"],
            }
        );
        trained.Save(Folder["run"], overwrite: true);
        Directory.GetFiles(Folder["run"]).Should().HaveCount(4);

        using var other = EegModel.Create(Small);
        other.Save(Folder["run"], overwrite: true);

        Directory.GetFiles(Folder["run"]).Select(Path.GetFileName).Should().BeEquivalentTo("config.json", "model.safetensors");
    }

    [Fact]
    public async Task A_second_writer_is_kept_out_while_a_run_lasts()
    {
        var options = QuickPretraining with { Steps = 2, OutputFolder = Folder["run"] };
        using var other = EegModel.Create(Small);
        int refused = 0;
        var intrude = new Listener<EegFoundation.Training.TrainingProgress>(_ =>
        {
            other
                .Invoking(model => model.Save(Folder["run"], overwrite: true))
                .Should()
                .Throw<EegDataException>()
                .WithMessage("Another run*");
            refused++;
        });

        using var trained = await Pretrainer.RunAsync(Small, Simulated, options, intrude);

        refused.Should().Be(2);
    }
}
