using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using EegFoundation.Signals;
using EegFoundation.Training;

namespace EegFoundation;

/// <summary>A JSON file of changes to options records: one object for each record, with its properties in snake_case.</summary>
public sealed class SettingsFile
{
    private readonly string _path;
    private readonly JsonObject _sections;

    private SettingsFile(string path, JsonObject sections) => (_path, _sections) = (path, sections);

    /// <summary>Reads a file. Comments and trailing commas are allowed.</summary>
    /// <param name="path">The file.</param>
    /// <param name="sections">The sections that will be applied. Any other is an error, so that nothing is ignored.</param>
    /// <exception cref="EegDataException">It is not such a file.</exception>
    public static SettingsFile Read(string path, params IReadOnlyList<string> sections)
    {
        JsonNode? root;
        try
        {
            root = JsonNode.Parse(
                TextFile.Read(path),
                documentOptions: new()
                {
                    CommentHandling = JsonCommentHandling.Skip,
                    AllowTrailingCommas = true,
                    AllowDuplicateProperties = false,
                }
            );
        }
        catch (JsonException error)
        {
            string where = error.LineNumber is { } line ? $", line {line + 1}" : "";
            throw new EegDataException(
                $"{path}{where}: this is not valid JSON. {error.Message.Split(" LineNumber")[0]} Correct it.",
                error
            );
        }

        string form = $"Put the options into objects named {Wording.Some(sections)}.";
        if (root is not JsonObject parsed)
            throw new EegDataException($"{path} is not a JSON object. {form}");
        return
            parsed.Where(s => !sections.Contains(s.Key) || s.Value is not JsonObject).Select(s => s.Key).ToArray()
                is [_, ..] strays
            ? throw new EegDataException($"{path} has {Wording.Some(strays)}, which does not apply here. {form}")
            : new(path, parsed);
    }

    /// <summary>A copy of a record with a section's changes; the record itself if the file has no such section.</summary>
    /// <exception cref="EegDataException">The section has an unknown option, or a value of the wrong type.</exception>
    public T Apply<T>(string section, T options)
        where T : class
    {
        if (_sections[section] is not JsonObject changes)
            return options;
        var type = options.GetType();
        var merged = JsonSerializer.SerializeToNode(options, type, Json.Options)!.AsObject();
        foreach (var (name, value) in changes)
        {
            if (!merged.ContainsKey(name))
            {
                throw new EegDataException(
                    $"{_path}: \"{section}\" has no option \"{name}\". Its options are {string.Join(", ", merged.Select(option => option.Key).Order())}."
                );
            }

            merged[name] = value?.DeepClone();
        }

        try
        {
            var changed = (T)merged.Deserialize(type, Json.Options)!;
            foreach (
                var unstored in type.GetProperties()
                    .Where(p => p.CanWrite && p.IsDefined(typeof(JsonIgnoreAttribute), inherit: true))
            )
            {
                unstored.SetValue(changed, unstored.GetValue(options));
            }

            return options is TrainingOptions training ? (T)(object)WithOnly(changes, training, changed) : changed;
        }
        catch (JsonException error)
        {
            string name = error.Path?.TrimStart('$', '.') ?? "";
            throw new EegDataException(
                $"{_path}: \"{name}\" in \"{section}\" cannot be {changes[name]?.ToJsonString() ?? "null"}. Give a value of the option's type.",
                error
            );
        }
    }

    /// <summary>Training options remember which of them were set, and reading them back from JSON sets all.</summary>
    private static TrainingOptions WithOnly(JsonObject changes, TrainingOptions options, object changed)
    {
        var copy = options with { };
        foreach (var property in options.GetType().GetProperties())
        {
            if (changes.ContainsKey(Json.Options.PropertyNamingPolicy!.ConvertName(property.Name)))
                property.SetValue(copy, property.GetValue(changed));
        }

        return copy;
    }
}
