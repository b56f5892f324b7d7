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
            Pieces = 1,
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

    /// <summary>A setting that was not saved was added by a later release, with the old behaviour as its default.</summary>
    public static void RequireResumable(string folder, JsonNode? saved, JsonObject now)
    {
        if (
            Differences(saved, now).Select(each => $"{each.Name} was {each.First} and is {each.Second}").ToArray()
            is [_, ..] differences
        )
        {
            throw new EegDataException(
                $"{folder} cannot be resumed: {string.Join("; ", differences.Take(8))}. Repeat the first command, or use another folder."
            );
        }
    }

    public static void RequireSameOnAll(JsonObject settings, TrainingOptions options)
    {
        var shared = new JsonObject
        {
            ["run"] = settings.DeepClone(),
            ["checkpoint_every"] = options.CheckpointEvery,
            ["pieces"] = options.Pieces,
            ["saves"] = options.OutputFolder is not null,
        };
        var all = options.Ranks.Exchange(shared);
        foreach (var (rank, theirs) in all.Index())
        {
            if (Differences(all[0], theirs) is [var (name, first, second), ..])
            {
                throw new EegDataException(
                    $"{name} is {first} on rank 0 and {second} on rank {rank}. Give every rank the same options and data."
                );
            }
        }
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

    /// <summary>Each setting of the first that the second does not share.</summary>
    private static (string Name, string First, string Second)[] Differences(JsonNode? first, JsonNode? second)
    {
        var others = Flatten(second).ToDictionary();
        return
        [
            .. Flatten(first)
                .Where(setting => others.GetValueOrDefault(setting.Key) != setting.Value)
                .Select(setting => (setting.Key, setting.Value, others.GetValueOrDefault(setting.Key, "absent"))),
        ];
    }

    private static IEnumerable<KeyValuePair<string, string>> Flatten(JsonNode? node, string path = "") =>
        node is JsonObject parent
            ? parent.SelectMany(child => Flatten(child.Value, path.Length == 0 ? child.Key : $"{path}.{child.Key}"))
            : [new(path, node?.ToJsonString() ?? "null")];

    private static JsonNode? ToJson(object? value) => JsonSerializer.SerializeToNode(value, Json.Options);
}
