using EegFoundation.Encoders;
using EegFoundation.Heads;
using EegFoundation.Objectives;
using EegFoundation.Runtime;
using EegFoundation.Segmentation;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Tests.Cli;
using EegFoundation.Tests.Encoders;
using EegFoundation.Tests.Mpi;
using EegFoundation.Training;

namespace EegFoundation.Tests.Runtime;

/// <summary>
/// The meta device has shapes but no values. It throws when it meets a tensor on the CPU and when the host asks for a value, so a
/// pass on it shows that nothing was left behind and that a GPU would not be stalled.
/// </summary>
public class DeviceTests : ToolTest
{
    private static readonly Backend Meta = new(META, ScalarType.Float32);

    public static TheoryData<string> Pretrainable => [.. RankProgram.Models];

    public static TheoryData<string, Readout, string> Heads =>
        new()
        {
            { "hear-tiny", Readout.Pooled, "regression" },
            { "bendr", Readout.LastToken, "classes" },
            { "bendr", Readout.TimeBins, "classes" },
            { "unieeg", Readout.ChannelMean, "classes" },
            { "unieeg", Readout.ChannelConvolution, "classes" },
            { "eegpt", Readout.ChannelMean, "events" },
        };

    [SkippableTheory]
    [MemberData(nameof(EncoderContractTests.Models), MemberType = typeof(EncoderContractTests))]
    public void Every_encoder_stays_on_its_device(string name) => Every_head_stays_on_its_device(name, Readout.Pooled, "classes");

    [SkippableTheory]
    [MemberData(nameof(Heads))]
    public void Every_head_stays_on_its_device(string name, Readout readout, string task)
    {
        using var scope = NewDisposeScope();
        using var start = EegModel.Create(ModelCatalog.Preset(name));
        var corpus = CorpusFor(start.Recipe);
        var segmenting = EegTask.Segmenting(new Dictionary<string, string> { ["left"] = "left" });
        using var model = TaskModel.Create(start, new(Hands.Examples(corpus)), readout, seed: 0, (width, tokenWidth) => task
            == "events"
                ? new SegmentationHead(width, tokenWidth, segmenting)
            : task == "regression" ? new RegressionHead(width)
            : new ClassificationHead(width, [1, 1]));
        float[][] Targets(TrainingBatch batch) =>
            [.. batch.Indices.Select(_ => new float[task == "events" ? segmenting.Segmentation!.Blocks : 1])];

        PassOnMeta(new SupervisedObjective(model.Encoder, model.Head!, Targets, frozen: false, new(0.5, 1)), corpus);
    }

    [SkippableTheory]
    [MemberData(nameof(Pretrainable))]
    public void Every_objective_stays_on_its_device(string name)
    {
        using var scope = NewDisposeScope();
        using var model = EegModel.Create(ModelCatalog.Preset(name));
        foreach (var stage in ModelCatalog.PretrainingOptionsOf(name).Method!.CreateStages(model.Encoder))
            PassOnMeta(stage.Objective, CorpusFor(model.Recipe));
    }

    [SkippableFact]
    public void The_meta_device_catches_what_it_should()
    {
        MetaKernels.Register();
        using var scope = NewDisposeScope();
        var there = ones(2, 2, device: META);

        there.Invoking(values => values.Plus(ones(2, 2))).Should().Throw<Exception>();
        there.Invoking(values => values.ToFloats()).Should().Throw<Exception>();
        there.index_select(0, tensor(new long[] { 0 }));
        MetaKernels.Faults.Should().Equal("Argument 2 of index_select is on cpu");
    }

    [SkippableFact]
    public void Codebooks_and_banks_are_updated_on_their_device()
    {
        MetaKernels.Register();
        using var scope = NewDisposeScope();
        using var quantizer = new EegFoundation.Tokenizers.VectorQuantizer(8, 4).to(META);
        using var banks = new EegFoundation.Pretraining.ClusterLoss(2, 4, slots: 3).to(META);
        var quantized = quantizer.call(randn(5, 4).to(META));

        quantizer.Update(quantized.Normalised, quantized.Codes);
        banks.Remember(quantized.Vectors, [0, 1, -1, 1, 1]);

        quantizer.buffers().Concat(banks.buffers()).Should().OnlyContain(buffer => buffer.device_type == DeviceType.META);
        MetaKernels.Faults.Should().BeEmpty();
    }

    [SkippableFact]
    public void Without_a_GPU_cuda_is_an_error_and_auto_says_that_it_takes_the_CPU()
    {
        Skip.If(cuda.is_available(), "This machine has a GPU.");
        using var model = EegModel.Create(Small);
        model.Save(Folder["model"]);
        string[] embed = ["embed", "--checkpoint", Folder["model"], Samples.WriteEdf(Folder.Root, 0), "--out", Folder["x.npy"]];

        Run([.. embed, "--device", "cuda"])
            .Should()
            .Match<(int Code, string Output, string Error)>(r => r.Code == 1 && r.Error.Contains("cuda is not available"));
        Succeed(embed).Error.Should().Contain("so the CPU is used");
    }

    [SkippableTheory]
    [MemberData(nameof(DoctorTests.Models), MemberType = typeof(DoctorTests))]
    public void A_GPU_gives_the_losses_and_gradients_of_the_CPU(string name)
    {
        Skip.IfNot(cuda.is_available(), "There is no GPU.");

        var steps = DeviceCheck.Run(name, Backend.Select(DeviceChoice.Cuda, Precision.Fp32));

        steps.Should().OnlyContain(step => step.Problem == null);
    }

    [SkippableFact]
    public async Task A_model_that_was_trained_on_a_GPU_embeds_alike_on_the_CPU()
    {
        Skip.IfNot(cuda.is_available(), "There is no GPU.");
        var options = QuickPretraining with { Device = DeviceChoice.Cuda, OutputFolder = Folder["run"] };
        using var trained = await Pretrainer.RunAsync(Small, Simulated, options);
        using var loaded = EegModel.Load(Folder["run"]);

        float[] Embedded(EegModel model) => [.. model.Embed(Simulated.Windows(2)).SelectMany(vector => vector)];
        Samples.LargestDifference(Embedded(trained), Embedded(loaded)).Should().BeLessThan(1e-2);
    }

    private static Corpus CorpusFor(Recipe recipe) =>
        TargetPlan.Complete(new([recipe.Apply(Samples.Simulate(0, "Fp1 Fp2 F3 F4 C3 Cz C4 P3 P4 O1"))]));

    private static TrainingBatch BatchOf(Objective objective, Corpus corpus, Backend backend, bool masked)
    {
        var batch = new BatchLoader(corpus.Windows(2), new() { BatchSize = 3, ReadCleaned = objective.NeedsCleanedSignal })
            .Read()
            .First();
        batch.Mask[1] = !masked;
        return TrainingBatch.From(new(batch, 0, batch.Windows.Count, Previous: null), backend, seed: 0);
    }

    private static void PassOnMeta(Objective objective, Corpus corpus)
    {
        MetaKernels.Register();
        objective.to(META).train();
        using var optimiser = new FlatAdamW(objective, new());
        void Step(bool masked)
        {
            var loss = stack(objective.Losses(BatchOf(objective, corpus, Meta, masked)).Values).sum();
            loss.backward();
            var gradient = optimiser.TakeGradient();
            optimiser.Step(gradient, 1, 1e-3);
            (loss.device_type, gradient.device_type).Should().Be((DeviceType.META, DeviceType.META));
        }

        CompiledOperators.During(() => Array.ForEach([false, true], Step)).Should().BeEmpty("CUDA compiles these at run time");
        MetaKernels.Faults.Should().BeEmpty();
    }
}
