namespace EegFoundation.Signals.Recordings;

/// <summary>Converts voltages to microvolts, once, on reading.</summary>
internal static class Units
{
    /// <summary>The unit of the values to return, and the factor that takes the file's values there.</summary>
    public static (string? Unit, double Factor) Convert(string fileUnit, VoltageUnit? actual)
    {
        var stated = Parse(fileUnit);
        if (stated is null && (fileUnit.Length > 0 || actual is null)) return (fileUnit.Length > 0 ? fileUnit : null, 1);
        return (Signal.Microvolts, (actual ?? stated) switch
        {
            VoltageUnit.Volt => 1e6,
            VoltageUnit.Millivolt => 1e3,
            VoltageUnit.Nanovolt => 1e-3,
            _ => 1,
        });
    }

    // Micro is written as u, the micro sign, Greek mu, or the Shift-JIS mu as Latin-1 shows it.
    private static VoltageUnit? Parse(string unit) => unit.ToLowerInvariant().TrimEnd('s').Replace("volt", "v") switch
    {
        "uv" or "\u00B5v" or "\u03BCv" or "\u0083\u00EAv" or "microv" => VoltageUnit.Microvolt,
        "mv" or "milliv" => VoltageUnit.Millivolt,
        "v" => VoltageUnit.Volt,
        "nv" or "nanov" => VoltageUnit.Nanovolt,
        _ => null,
    };
}
