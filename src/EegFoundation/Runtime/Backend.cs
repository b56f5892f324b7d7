using System.Runtime.Intrinsics.X86;
using EegFoundation.Signals;

namespace EegFoundation.Runtime;

/// <summary>A device and a compute type that this machine has.</summary>
public sealed class Backend
{
    internal Backend(Device device, ScalarType computeType) => (Device, ComputeType) = (device, computeType);

    /// <summary>Where tensors live.</summary>
    public Device Device { get; }

    /// <summary>float32 or bfloat16.</summary>
    public ScalarType ComputeType { get; }

    /// <summary>Whether <see cref="DeviceChoice.Auto"/> found no GPU that works, and took the CPU.</summary>
    public bool IsFallback => FallbackReason is not null;

    /// <summary>Why it did so and what would help, in sentences for a user; null unless <see cref="IsFallback"/>.</summary>
    public string? FallbackReason { get; private init; }

    /// <summary>The ranks that divide the windows of an inference between them. All must then make the same calls.</summary>
    internal ProcessGroup Ranks { get; private init; } = ProcessGroup.Alone;

    /// <summary>AVX512_BF16 is bit 5 of EAX in CPUID leaf 7, sub-leaf 1.</summary>
    internal static bool CpuHasBFloat16 =>
        Avx512F.IsSupported && X86Base.CpuId(7, 0).Eax >= 1 && (X86Base.CpuId(7, 1).Eax & (1 << 5)) != 0;

    /// <summary>Resolves the choices on this machine.</summary>
    /// <exception cref="ArgumentException">CUDA was asked for and is not there, or does not work.</exception>
    public static Backend Select(DeviceChoice device = DeviceChoice.Auto, Precision precision = Precision.Auto) =>
        ForRank(device, precision, localRank: null);

    /// <summary>Such as <c>cpu, bf16</c>.</summary>
    public override string ToString() =>
        $"{(Device.type == DeviceType.CUDA ? "cuda" : "cpu")}, {(ComputeType == ScalarType.BFloat16 ? "bf16" : "fp32")}";

    internal static Backend ForRank(DeviceChoice device, Precision precision, int? localRank)
    {
        TorchThreads.Limit();
        var gpu = device == DeviceChoice.Cpu ? null : GpuChoice.For(localRank ?? 0);
        return gpu is { Obstacle: null }
            ? new(localRank is null ? CUDA : new(DeviceType.CUDA, gpu.Index), TypeFor(precision, gpu.Card?.HasBFloat16 == true))
            : OnCpu(device, precision, gpu);
    }

    /// <param name="device">What was asked for.</param>
    /// <param name="precision">Likewise.</param>
    /// <param name="unusable">Null if the CPU was asked for.</param>
    internal static Backend OnCpu(DeviceChoice device, Precision precision, GpuChoice? unusable) =>
        device == DeviceChoice.Cuda
            ? throw new ArgumentException(
                "The device cuda is not available. "
                    + (
                        unusable?.Remedy is { } remedy
                            ? $"{unusable.Obstacle}. {remedy}"
                            : $"It needs an NVIDIA GPU with its driver, and {GpuChoice.BackEnd}."
                    )
                    + " Otherwise use auto or cpu."
            )
            : new(CPU, TypeFor(precision, CpuHasBFloat16))
            {
                FallbackReason = unusable is null
                    ? null
                    : $"{unusable.Obstacle}, so the CPU is used. {unusable.Remedy}".TrimEnd(),
            };

    internal Backend SharedBy(ProcessGroup ranks) => new(Device, ComputeType) { Ranks = ranks };

    private static ScalarType TypeFor(Precision precision, bool hasBFloat16) =>
        precision == Precision.Bf16 || (precision == Precision.Auto && hasBFloat16) ? ScalarType.BFloat16 : ScalarType.Float32;
}
