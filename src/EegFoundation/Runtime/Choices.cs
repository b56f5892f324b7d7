namespace EegFoundation.Runtime;

/// <summary>Where a model runs.</summary>
public enum DeviceChoice
{
    /// <summary>CUDA where it works, else the CPU.</summary>
    Auto,

    /// <summary>The CPU.</summary>
    Cpu,

    /// <summary>The first CUDA device, or that of the process's local rank; an error if there is none.</summary>
    Cuda,
}

/// <summary>The type that activations are computed in. Parameters, losses and the optimiser are always float32.</summary>
public enum Precision
{
    /// <summary>bfloat16 where the hardware has it, else float32.</summary>
    Auto,

    /// <summary>float32.</summary>
    Fp32,

    /// <summary>bfloat16, which is slow on hardware without it.</summary>
    Bf16,
}
