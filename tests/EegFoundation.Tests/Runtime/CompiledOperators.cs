using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

namespace EegFoundation.Tests.Runtime;

/// <summary>
/// Notes the operators that libtorch would compile at run time on CUDA (its "jiterator"), which needs an NVRTC that finds its own
/// library. It listens to libtorch's profiling hook, and so also sees what the backward pass and composite operators call.
/// </summary>
internal static partial class CompiledOperators
{
    // Of libtorch 2.10 on Linux x64: where a RecordFunction has its arguments, and how an IValue holds a tensor.
    private const int ArgumentsOffset = 0xD0;
    private const int ValueBytes = 16;
    private const int TensorTag = 1;
    private const long OfOperators = 1;
    private const long WithArguments = 1 << 16;

    private static readonly ConcurrentDictionary<string, bool> Found = new();
    private static readonly Start OnStart = Inspect;
    private static readonly Lazy<(GetName Name, GetElementType Type, IsDefined Defined)> Native = new(() =>
        (
            MetaKernels.Export<GetName>("_ZNK2at14RecordFunction4nameEv"),
            MetaKernels.Export<GetElementType>("aoti_torch_get_dtype"),
            MetaKernels.Export<IsDefined>("aoti_torch_is_defined")
        )
    );

    private delegate nint Start(nint context, nint call);

    private delegate ulong AddCallback(Callback callback);

    private delegate void RemoveCallback(ulong handle);

    private delegate nint GetName(nint call);

    private delegate int GetElementType(nint tensor, out int type);

    private delegate int IsDefined(nint tensor, out byte defined);

    public static string[] During(Action compute)
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "The hook's layout is that of Linux.");
        Found.Clear();
        ulong handle = MetaKernels.Export<AddCallback>("_ZN2at17addGlobalCallbackENS_22RecordFunctionCallbackE")(
            new(
                Marshal.GetFunctionPointerForDelegate(OnStart),
                End: 0,
                Probability: 1,
                Switches: OfOperators,
                MoreSwitches: WithArguments
            )
        );
        try
        {
            compute();
        }
        finally
        {
            MetaKernels.Export<RemoveCallback>("_ZN2at14removeCallbackEm")(handle);
        }

        return [.. Found.Keys.Order()];
    }

    private static nint Inspect(nint context, nint call)
    {
        string name = Marshal.PtrToStringUTF8(Native.Value.Name(call))!;
        if (AlwaysCompiled().IsMatch(name) || (!BuiltForComplex().IsMatch(name) && HasComplexArgument(call)))
            Found[name] = true;
        Marshal.WriteIntPtr(context, 0);
        return context;
    }

    private static bool HasComplexArgument(nint call) =>
        Enumerable
            .Range(0, (int)Marshal.ReadInt64(call + ArgumentsOffset + 8))
            .Select(index => Marshal.ReadIntPtr(call + ArgumentsOffset) + index * ValueBytes)
            .Any(value =>
                Marshal.ReadInt32(value + 8) == TensorTag
                && Native.Value.Defined(value, out byte defined) == 0
                && defined != 0
                && Native.Value.Type(value, out int type) == 0
                && is_complex((ScalarType)type)
            );

    /// <summary>From the kernels of aten/src/ATen/native/cuda that are "jitted" for real numbers too.</summary>
    [GeneratedRegex(
        @"^aten::(exp2|i0|sinc|erfc|erfinv|kaiser_window|lgamma|digamma|polygamma|gcd|lcm|prod|special_(?!(log_)?softmax)\w+)_?$"
    )]
    private static partial Regex AlwaysCompiled();

    /// <summary>
    /// Most functions of complex numbers are compiled, so this lists those that are not: views, copies, FFTs and plain
    /// arithmetic.
    /// </summary>
    [GeneratedRegex(
        @"^aten::_?(view\w*|as_strided|reshape\w*|unsafe_view|select|slice|split\w*|narrow|permute|transpose|t|(un)?squeeze"
            + @"|expand|alias|detach|real|imag|copy|clone|contiguous|to|to_copy|resize|empty\w*|new_\w+|zeros_like|zero|fill"
            + @"|constant_pad_nd|conj|conj_physical|resolve_(conj|neg)|fft_\w+|stft|mul|add|sub|div|sum|result_type)_?$"
    )]
    private static partial Regex BuiltForComplex();

    /// <summary>
    /// at::RecordFunctionCallback. It ends in a byte for each of ten scopes, and one that asks for the arguments.
    /// </summary>
    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct Callback(nint Start, nint End, double Probability, long Switches, long MoreSwitches);
}
