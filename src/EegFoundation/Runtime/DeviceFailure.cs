using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

namespace EegFoundation.Runtime;

/// <summary>
/// A failure of the hardware or its libraries, in words for a user. TorchSharp throws every native error as an
/// <see cref="ExternalException"/> with libtorch's text and C++ stack, so this is one too.
/// </summary>
internal sealed partial class DeviceFailure(string message, Exception cause) : ExternalException(message, cause)
{
    /// <summary>"The GPU" or "The machine" if the error is a want of its memory; otherwise null.</summary>
    public static string? Exhausted(Exception error) =>
        error switch
        {
            OutOfMemoryException => "The machine",
            DeviceFailure or not ExternalException => null,
            _ when error.Message.Contains("DefaultCPUAllocator: ", StringComparison.Ordinal) => "The machine",
            _ => GpuMemory().IsMatch(error.Message) ? "The GPU" : null,
        };

    /// <summary>Null for an error that is more likely the program's, whose stack trace is then of use.</summary>
    public static string? Explain(Exception error) =>
        error is DeviceFailure ? error.Message
        : LoadFailure.Is(error) ? LoadFailure.Explain()
        : Exhausted(error) is { } device
            ? $"{device} ran out of memory ({Gist(error)}). Free some, or use shorter windows, "
                + "fewer channels or another --device."
        : error is ExternalException && GpuLibrary().IsMatch(Gist(error))
            ? $"The GPU failed: {Gist(error)}. What was saved before is whole. Check the GPU with eegfm doctor, "
                + "or use --device cpu."
        : null;

    /// <summary>The line that tells the cause, without the place in libtorch's source or the advice for Python.</summary>
    public static string Gist(Exception error)
    {
        // A kernel that cannot be compiled is quoted whole before the reason.
        string[] lines = error.Message.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        string line = lines.FirstOrDefault(
            each => each.StartsWith("nvrtc: ", StringComparison.Ordinal),
            lines.FirstOrDefault("")
        );
        return Clutter().Replace(line, "").TrimEnd('.');
    }

    [GeneratedRegex(@"CUDA out of memory|CUDA error: out of memory|CU[A-Z_]+_ALLOC(ATION)?_FAILED")]
    private static partial Regex GpuMemory();

    [GeneratedRegex(@"CUDA( driver)? error|cu(DNN|FFT|BLAS)\b|CU(DNN|FFT|BLAS)_|nvrtc|NVIDIA driver")]
    private static partial Regex GpuLibrary();

    [GeneratedRegex(@"^.*DefaultCPUAllocator: | Error code \d+.*|(?<= is free\.) .*")]
    private static partial Regex Clutter();
}
