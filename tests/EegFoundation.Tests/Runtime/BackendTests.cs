using System.Runtime.InteropServices;
using EegFoundation.Cli.Output;
using EegFoundation.Runtime;

namespace EegFoundation.Tests.Runtime;

/// <summary>No GPU takes part. Drivers and their errors are stand-ins, worded as libtorch words them.</summary>
public class BackendTests : TorchTest
{
    private const string NoKernel =
        "CUDA error: no kernel image is available for execution on the device\nCUDA kernel errors might be asynchronously "
            + "reported\nframe #0: c10::Error";

    private const string NoMemory =
        "CUDA out of memory. Tried to allocate 2.00 GiB. GPU 0 has a total capacity of 7.79 GiB of which 1.10 GiB is free. "
        + "Including non-PyTorch memory, "
        + "this process has 6.50 GiB memory in use.\nException raised from malloc at CUDACachingAllocator.cpp:1340";

    [SkippableFact]
    public void Auto_takes_bfloat16_where_the_kernel_reports_it_and_falls_back_to_the_CPU()
    {
        Skip.If(!OperatingSystem.IsLinux() || cuda.is_available(), "It needs Linux without a GPU.");

        Backend
            .Select()
            .ToString()
            .Should()
            .Be(File.ReadAllText("/proc/cpuinfo").Contains("avx512_bf16") ? "cpu, bf16" : "cpu, fp32");
        FluentActions
            .Invoking(() => Backend.Select(DeviceChoice.Cuda))
            .Should()
            .Throw<ArgumentException>()
            .WithMessage("*cuda is not available*TorchBackend=cuda*");
        Backend.Select(DeviceChoice.Cpu).IsFallback.Should().BeFalse();
    }

    [Theory]
    [InlineData(1, true, "12.8", "6.1", NoKernel, "*compute capability 6.1 and this libtorch needs 7.0*V100*")]
    [InlineData(
        1,
        true,
        "12.8",
        "8.0",
        "CUDA error: CUDA-capable device(s) is/are busy or unavailable\nframe",
        "*unavailable\"*nvidia-smi*"
    )]
    [InlineData(0, true, "11.4", "8.0", null, "*ends at CUDA 11.4*driver 525*")]
    [InlineData(0, false, "12.8", "8.0", null, "This build cannot use the Card*TorchBackend=cuda*")]
    public void A_card_that_cannot_be_used_is_explained_by_auto_and_by_cuda(
        int devices,
        bool buildHasCuda,
        string cudaVersion,
        string capability,
        string? failure,
        string reason
    )
    {
        var driver = new CudaDriver(new(cudaVersion), [new("Card", new(capability), 1 << 30)]);

        var choice = GpuChoice.Decide(0, devices, buildHasCuda, driver, _ => throw new NativeError(failure));

        var backend = Backend.OnCpu(DeviceChoice.Auto, Precision.Fp32, choice);
        (backend.IsFallback, backend.Device.type).Should().Be((true, DeviceType.CPU));
        backend.FallbackReason.Should().Match(reason).And.Contain("so the CPU is used");
        FluentActions
            .Invoking(() => Backend.OnCpu(DeviceChoice.Cuda, Precision.Fp32, choice))
            .Should()
            .Throw<ArgumentException>()
            .WithMessage($"*{reason}");
    }

    [Fact]
    public void A_rank_tries_its_own_card_and_takes_an_old_one_that_works()
    {
        var driver = new CudaDriver(new(12, 6), [new("New", new(8, 0), 1), new("Old", new(6, 0), 1)]);
        var tried = new List<int>();

        var choice = GpuChoice.Decide(localRank: 3, devices: 2, buildHasCuda: true, driver, tried.Add);

        tried.Should().Equal(1);
        (choice.Index, choice.Obstacle, choice.Card!.HasBFloat16).Should().Be((1, null, false));
    }

    [SkippableFact]
    public void The_driver_is_asked_through_its_C_interface()
    {
        Skip.IfNot(OperatingSystem.IsLinux() && File.Exists("/usr/bin/cc"), "The stand-in for the driver needs a C compiler.");
        string source = Folder.Write(
            "driver.c",
            """
            int cuInit(unsigned flags) { return 0; }
            int cuDriverGetVersion(int *version) { *version = 12080; return 0; }
            int cuDeviceGetCount(int *count) { *count = 2; return 0; }
            int cuDeviceGet(int *device, int ordinal) { *device = 10 + ordinal; return 0; }
            int cuDeviceGetName(char *name, int length, int device) { name[0] = 'A' + device - 10; name[1] = 0; return 0; }
            int cuDeviceGetAttribute(int *value, int kind, int card) { *value = kind == 75 ? card - 4 : kind - 75; return 0; }
            int cuDeviceTotalMem_v2(unsigned long *bytes, int device) { *bytes = 80UL << 30; return 0; }
            """
        );
        Outside.Run("/usr/bin/cc", ["-shared", "-nostdlib", "-o", Folder["driver.so"], source]).Error.Should().BeEmpty();

        MachineFacts
            .Gpus(CudaDriver.Ask(Folder["driver.so"]))
            .Should()
            .Be("A, compute capability 6.1, 80 GiB; B, compute capability 7.1, 80 GiB; driver for CUDA 12.8");
        CudaDriver.Ask(Folder["absent.so"]).Should().BeNull();
    }

    [Theory]
    [InlineData(
        NoMemory,
        "The GPU ran out of memory (CUDA out of memory. Tried to allocate 2.00 GiB.* 1.10 GiB is free). Free some*"
    )]
    [InlineData("CUDA error: CUBLAS_STATUS_ALLOC_FAILED when calling `cublasCreate(handle)`", "The GPU ran out of memory*")]
    [InlineData(NoKernel, "The GPU failed: CUDA error: no kernel image is available for execution on the device. *eegfm doctor*")]
    [InlineData(
        "\n#define NAN\nnvrtc: error: failed to open libnvrtc-builtins.so.12.8.\n",
        "The GPU failed: nvrtc: error: failed to open*"
    )]
    public void Failures_of_a_GPU_become_one_line(string native, string message) =>
        DeviceFailure.Explain(new NativeError(native)).Should().Match(message).And.NotContain("\n");

    [Fact]
    public void A_fault_of_the_program_keeps_its_stack_trace()
    {
        using var scope = NewDisposeScope();
        var fault = FluentActions.Invoking(() => ones(2, 3).MatrixTimes(ones(2, 3))).Should().Throw<ExternalException>().Which;

        DeviceFailure.Explain(fault).Should().BeNull();
    }

    private sealed class NativeError(string? message) : ExternalException(message);
}
