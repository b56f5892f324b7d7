using System.Runtime.InteropServices;

namespace EegFoundation.Signals;

/// <summary>
/// The variables that native libraries read when they load. Outside Windows, .NET changes only a copy of its own.
/// </summary>
internal static class NativeEnvironment
{
    private delegate int SetVariable(string name, string value, int overwrite);

    /// <summary>A value that the user has set stays.</summary>
    public static void SetDefault(string name, string value)
    {
        value = Environment.GetEnvironmentVariable(name) ?? value;
        if (OperatingSystem.IsWindows())
            Environment.SetEnvironmentVariable(name, value);
        else if (NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "setenv", out nint address))
            Marshal.GetDelegateForFunctionPointer<SetVariable>(address)(name, value, overwrite: 0);
    }
}
