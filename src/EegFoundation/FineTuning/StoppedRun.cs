using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using EegFoundation.Checkpoints;
using EegFoundation.Signals;
using EegFoundation.Training;

namespace EegFoundation;

/// <summary>The settings that a run to be resumed was begun with, perhaps by a release that had fewer of them.</summary>
internal sealed class StoppedRun(JsonObject settings)
{
    /// <summary>Null if the run begins anew. Every rank must ask.</summary>
    public static StoppedRun? Of(TrainingOptions options) =>
        options.Ranks.Exchange(options.Ranks.Rank == 0 ? Read(options) : "")[0] is [_, ..] text && Parse(text) is { } settings
            ? new(settings)
            : null;

    public bool Has(string section) => settings.ContainsKey(section);

    /// <summary>A record whose options that the run did not know have their defaults, which are the old behaviour.</summary>
    public T AsBegun<T>(string section, T options)
        where T : class
    {
        var now = JsonSerializer.SerializeToNode(options, options.GetType(), Json.Options)!.AsObject();
        if (settings[section] is not JsonObject begun || now.All(option => begun.ContainsKey(option.Key)))
            return options;
        foreach (string added in now.Select(option => option.Key).Where(name => !begun.ContainsKey(name)).ToArray())
            now.Remove(added);
        return (T)now.Deserialize(options.GetType(), Json.Options)!;
    }

    /// <summary>Whether the run was begun by a release that lacked some of these options.</summary>
    public bool Predates(string section, object options) =>
        settings[section] is JsonObject begun && StoredOptionsOf(options).Any(option => !begun.ContainsKey(NameOf(option)));

    /// <summary>
    /// Gives each option that is at a preset's value the one that the run had, so that repeating a command resumes its run even
    /// where a default has changed. What the user set otherwise stays, and must agree with the run.
    /// </summary>
    /// <param name="section">Of the run's settings.</param>
    /// <param name="copy">It is changed and returned.</param>
    /// <param name="presets">Today's defaults.</param>
    public T WithItsDefaults<T>(string section, T copy, IEnumerable<T?> presets)
        where T : class
    {
        T?[] alike = [.. presets.Where(preset => preset?.GetType() == copy.GetType())];
        foreach (var option in StoredOptionsOf(copy))
        {
            bool isDefault = alike.Any(preset => Equals(option.GetValue(preset), option.GetValue(copy)));
            if (isDefault && settings[section] is JsonObject begun && begun.TryGetPropertyValue(NameOf(option), out var value))
                option.SetValue(copy, value.Deserialize(option.PropertyType, Json.Options));
        }

        return copy;
    }

    private static IEnumerable<PropertyInfo> StoredOptionsOf(object options) =>
        options.GetType().GetProperties().Where(option => option.CanWrite && !option.IsDefined(typeof(JsonIgnoreAttribute)));

    private static string NameOf(PropertyInfo option) => Json.Options.PropertyNamingPolicy!.ConvertName(option.Name);

    private static string Read(TrainingOptions options)
    {
        if (options is not { Resume: true, OutputFolder: { } folder } || !File.Exists(new CheckpointFolder(folder).StateFile))
            return "";
        using var scope = NewDisposeScope();
        return SafeTensors.Read(new CheckpointFolder(folder).StateFile).Metadata.GetValueOrDefault("settings", "");
    }

    /// <summary>The trainer reports a damaged state when it reads it.</summary>
    private static JsonObject? Parse(string text)
    {
        try
        {
            return JsonNode.Parse(text) as JsonObject;
        }
        catch (JsonException)
        {
            return null;
        }
    }
}
