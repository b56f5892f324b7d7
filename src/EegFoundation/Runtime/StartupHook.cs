/// <summary>
/// Called by .NET before Main in programs that reference the package; the name and the missing namespace are .NET's rule.
/// Entering this assembly runs its module initializer, which is all that is needed.
/// </summary>
internal static class StartupHook
{
    public static void Initialize() =>
        System.Runtime.CompilerServices.RuntimeHelpers.RunModuleConstructor(typeof(StartupHook).Module.ModuleHandle);
}
