using System.Text.Json;
using EegFoundation.Objectives;
using EegFoundation.Runtime;
using EegFoundation.Tests.Cli;
using EegFoundation.Tests.Training;

namespace EegFoundation.Tests.Runtime;

public class DoctorTests : ToolTest
{
    private static readonly Backend Cpu = Backend.Select(DeviceChoice.Cpu, Precision.Fp32);

    public static TheoryData<string> Models => [.. DeviceCheck.Models];

    [Fact]
    public void Every_family_of_the_catalogue_is_checked() =>
        DeviceCheck
            .Models.Select(name => ModelCatalog.Preset(name).Family)
            .Should()
            .Equal(ModelCatalog.Names.Select(name => ModelCatalog.Preset(name).Family).Distinct());

    [SkippableTheory]
    [MemberData(nameof(Models))]
    public void A_whole_step_repeats_itself_and_needs_nothing_that_CUDA_compiles_at_run_time(string model)
    {
        IReadOnlyList<CheckedStep> steps = [];

        CompiledOperators.During(() => steps = DeviceCheck.Run(model, Cpu)).Should().BeEmpty();

        steps.Should().OnlyContain(step => step.Problem == null && step.LossError < 1e-5 && step.GradientError < 1e-5);
        steps[^1].Stage.Should().Be("finetune");
        (steps.Count > 1).Should().Be(ModelCatalog.PretrainingOptionsOf(model).Method is not null);
    }

    [SkippableFact]
    public void The_search_for_compiled_operators_sees_types_and_the_backward_pass()
    {
        using var scope = NewDisposeScope();
        var signal = randn(8).requires_grad_();
        var logGamma = signal.abs().lgamma().sum();

        CompiledOperators.During(() => view_as_real(fft.rfft(signal)).abs().sum().backward()).Should().BeEmpty();
        CompiledOperators.During(() => fft.rfft(signal).angle()).Should().Contain("aten::angle");
        CompiledOperators.During(() => fft.rfft(signal).abs().sum().backward()).Should().Contain(["aten::abs", "aten::sgn"]);
        CompiledOperators.During(() => logGamma.backward()).Should().Equal("aten::digamma");
    }

    [Fact]
    public void A_device_that_fails_diverges_or_computes_something_else_is_found_out()
    {
        using var scope = NewDisposeScope();
        static string? Problem(Objective objective) => DeviceCheck.Check("toy", objective, Simulated.Windows(2), Cpu).Problem;

        Problem(new ToyObjective()).Should().BeNull();
        Problem(new ToyObjective { Diverges = call => call == 1 }).Should().Contain("not finite");
        Problem(new ToyObjective { Diverges = call => call == 2 }).Should().Contain("not finite");
        Problem(new ToyObjective { Bytes = _ => 1L << 60 }).Should().Contain("memory");
        Problem(new ToyObjective { Scale = call => call == 2 ? 1.1 : 1 }).Should().Contain("differs");
    }

    [SkippableFact]
    public void Under_a_launcher_the_tool_reports_every_rank_and_compares_bfloat16_with_float32()
    {
        var (exitCode, output, error) = Outside.Mpi(
            "mpich",
            2,
            [Tool, "doctor", "--model", "eegnet", "--precision", "bf16", "--json"]
        );

        exitCode.Should().Be(0, error);
        var report = JsonElement.Parse(output);
        report.GetProperty("machine").As<string>("mpi").Should().Match("2 ranks on MPICH*");
        report.GetProperty("machine").As<string>("libtorch").Should().StartWith(__version__);
        report
            .GetProperty("ranks")
            .EnumerateArray()
            .Select(rank => (rank.As<int>("rank"), rank.As<bool>("adds_up")))
            .Should()
            .Equal((0, true), (1, true));
        report.GetProperty("steps")[0].As<double>("gradient_error").Should().BeInRange(1e-4, 0.1, "bfloat16 has 7 bits");
    }
}
