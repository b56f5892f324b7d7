using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using EegFoundation.Signals;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Training;

/// <summary>Describes a run, so that resuming it with other options or data can be refused.</summary>
internal static class RunSettings
{
    public static JsonObject Describe(
        TrainingOptions options,
        IReadOnlyList<Window> windows,
        IReadOnlyDictionary<string, object?> others
    )
    {
        // Where a run is saved and on what it runs may change between its parts.
        var lasting = options with
        {
            OutputFolder = null,
            CheckpointEvery = null,
            Resume = false,
            Overwrite = false,
            Device = default,
        };
        var settings = new JsonObject
        {
            ["training"] = ToJson(lasting),
            ["data"] = new JsonObject { ["windows"] = windows.Count, ["fingerprint"] = Fingerprint(windows) },
            ["recipe"] = ToJson(windows[0].Recording.Recipe),
        };
        foreach (var (name, value) in others)
            settings[name] = ToJson(value);
        return settings;
    }

    public static string Fingerprint(IEnumerable<Window> windows) =>
        Fingerprint(
            windows.Select(w =>
                FormattableString.Invariant($"{w.Recording.Identity} {w.Recording.Montage.Id} {w.StartSample} {w.SampleCount}")
            )
        );

    public static string Fingerprint(IEnumerable<string> lines)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (string line in lines)
            hash.AppendData(Encoding.UTF8.GetBytes(line + '\n'));
        return Convert.ToHexStringLower(hash.GetHashAndReset())[..16];
    }

    private static JsonNode? ToJson(object? value) => JsonSerializer.SerializeToNode(value, Json.Options);
}
