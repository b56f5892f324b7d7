using System.Runtime.InteropServices;

namespace EegFoundation.Tests.Runtime;

/// <summary>
/// PyTorch has many of the meta device's operators in Python only. This registers stand-ins through libtorch's C interface:
/// each notes any argument that is not on the meta device, and gets its result's shape by running on zeros on the CPU.
/// </summary>
internal static class MetaKernels
{
    // A letter for each argument: T a tensor, O an optional one, and a dot anything else.
    private static readonly (string Operator, string Arguments)[] Missing =
    [
        ("abs", "T"),
        ("_adaptive_avg_pool2d", "T"),
        ("_adaptive_avg_pool2d_backward", "TT"),
        ("angle", "T"),
        ("convolution", "TTO"),
        ("convolution_backward", "TTT"),
        ("_fft_c2c", "T"),
        ("_fft_r2c", "T"),
        ("index_select", "T.T"),
        ("logical_and", "TT"),
        ("logical_not", "T"),
        ("logical_or", "TT"),
        ("native_batch_norm", "TOOOO"),
        ("native_batch_norm_backward", "TTOOOOO"),
        ("native_group_norm_backward", "TTTTO"),
        ("native_layer_norm_backward", "TT.TTOO"),
        ("relu_", "T"),
        ("relu", "T"),
        ("roll", "T"),
        ("_safe_softmax", "T"),
        ("unfold_backward", "T"),
        ("where.self", "TTT"),
    ];

    private static readonly List<Kernel> KeptAlive = [];
    private static readonly Lazy<nint> Library = new(() =>
        NativeLibrary.Load(EegFoundation.Runtime.LoaderFix.FindBesideApplication("libtorch_cpu.so")!)
    );

    private delegate void Kernel(nint stack, ulong arguments, ulong results);

    private delegate int OpenLibrary(string space, string key, string file, uint line, out nint library);

    private delegate int AddKernel(nint library, string name, Kernel kernel);

    private delegate int CallOperator(string name, string overload, nint stack);

    private delegate int IsDefined(nint tensor, out byte defined);

    /// <summary>The operators that got a tensor from another device.</summary>
    public static List<string> Faults { get; } = [];

    public static void Register()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "The stand-ins for the meta device are written for Linux.");
        Faults.Clear();
        if (KeptAlive.Count > 0)
            return;
        Export<OpenLibrary>("aoti_torch_library_init_impl")("aten", "Meta", nameof(MetaKernels), 0, out nint library)
            .Should()
            .Be(0);
        foreach (var (name, arguments) in Missing)
        {
            KeptAlive.Add((stack, _, results) => RunOnZeros(name, arguments, stack, (int)results));
            Export<AddKernel>("aoti_torch_library_impl")(library, name, KeptAlive[^1]).Should().Be(0, name);
        }
    }

    private static void RunOnZeros(string name, string arguments, nint stack, int results)
    {
        foreach (var (index, kind) in arguments.Index())
        {
            nint slot = kind switch
            {
                'T' => stack + 8 * index,
                'O' => Marshal.ReadIntPtr(stack + 8 * index),
                _ => 0,
            };
            Replace(slot, given =>
            {
                if (given.device_type != DeviceType.META)
                    Faults.Add($"Argument {index} of {name} is on {given.device}");
                return zeros_like(given, device: CPU);
            });
        }

        string[] parts = $"aten::{name}.".Split('.');
        if (Export<CallOperator>("aoti_torch_call_dispatcher")(parts[0], parts[1], stack) != 0)
            Environment.FailFast($"{name} failed on the CPU, and no exception can pass through libtorch.");
        for (int index = 0; index < results; index++)
            Replace(stack + 8 * index, result => empty_like(result, device: META));
    }

    /// <summary>The stack owns its tensors, whose handles are of the same kind as TorchSharp's.</summary>
    private static void Replace(nint slot, Func<Tensor, Tensor> change)
    {
        if (slot == 0)
            return;
        Export<IsDefined>("aoti_torch_is_defined")(Marshal.ReadIntPtr(slot), out byte defined);
        if (defined == 0)
            return;
        using var given = Tensor.UnsafeCreateTensor(Marshal.ReadIntPtr(slot));
        Marshal.WriteIntPtr(slot, change(given).DetachFromDisposeScope().DecoupleFromNativeHandle());
    }

    public static T Export<T>(string name) =>
        Marshal.GetDelegateForFunctionPointer<T>(NativeLibrary.GetExport(Library.Value, name));
}
