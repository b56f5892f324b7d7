using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using EegFoundation.Signals;

namespace EegFoundation.Decoding.Decoders;

/// <summary>
/// A saved decoder: one config.json, so that it appears whole or not at all, and a subfolder for each view that has files.
/// </summary>
internal static class DecoderFolder
{
    private const string ConfigName = "config.json";
    private const string ViewPrefix = "view-";

    private static readonly JsonSerializerOptions Dialect = new(Json.Options) { Converters = { new Base64Floats() } };

    public static bool Holds(string folder)
    {
        // The format's name comes first. A look at the start also recognises a file whose end is damaged.
        const int Start = 200;
        string file = Path.Combine(folder, ConfigName);
        return File.Exists(file)
            && TextFile.Read(file) is var text
            && text.AsSpan(0, Math.Min(Start, text.Length)).Contains(DecoderRecord.FormatName, StringComparison.Ordinal);
    }

    /// <summary>Throws unless a decoder may be written there, so that a fit can be refused before its work.</summary>
    public static void RequireFree(string folder, bool overwrite)
    {
        FolderLock.RequireFolder(folder);
        if (File.Exists(Path.Combine(folder, ConfigName)) && !(overwrite && Holds(folder)))
        {
            throw new EegDataException(
                Holds(folder)
                    ? $"{folder} holds a decoder already. Use another folder, or ask to overwrite it (--overwrite)."
                    : $"{folder} holds a {ConfigName} that is not a decoder's, which would be lost. Use another folder."
            );
        }
    }

    public static void Write(string folder, DecoderRecord record, IEnumerable<IStoredView> views, bool overwrite)
    {
        RequireFree(folder, overwrite);
        using var exclusive = FolderLock.Take(folder);
        RequireFree(folder, overwrite);
        double seconds = Math.Round(record.Task.WindowSeconds * record.Recipe.SamplingRateHz) / record.Recipe.SamplingRateHz;
        var subfolders = new Dictionary<string, string>();
        foreach (var view in views)
            view.Store(Path.Combine(folder, subfolders[view.Name] = $"{ViewPrefix}{Guid.NewGuid():N}"), seconds);

        var root = JsonSerializer.SerializeToNode(record with { ViewFolders = subfolders }, Dialect)!.AsObject();
        root["checksum"] = ChecksumOf(root);
        AtomicFile.WriteText(Path.Combine(folder, ConfigName), root.ToJsonString(Dialect));
        foreach (var earlier in new DirectoryInfo(folder).GetDirectories($"{ViewPrefix}*").Where(each => IsViewFolder(each.Name)))
        {
            if (!subfolders.ContainsValue(earlier.Name))
                earlier.Delete(recursive: true);
        }
    }

    public static DecoderRecord Read(string folder)
    {
        string file = Path.Combine(folder, ConfigName);
        if (!Holds(folder))
        {
            throw new EegDataException(
                !Directory.Exists(folder) ? $"{folder} does not exist or is not a folder. Give the output folder of fit."
                : File.Exists(file)
                    ? $"{file} is not that of a decoder. Give the output folder of fit, or open a network with EegModel.Load."
                : $"{folder} is not a decoder: it has no {ConfigName}. Give the output folder of fit."
            );
        }

        try
        {
            var root = JsonNode.Parse(TextFile.Read(file))!.AsObject();
            if (root["format_version"]?.GetValue<int>() is > DecoderRecord.CurrentVersion and var version)
            {
                throw new EegDataException(
                    $"{file} has decoder format {version}, and this release reads up to {DecoderRecord.CurrentVersion}. Update EegFoundation."
                );
            }

            if (root["checksum"]?.GetValue<string>() != ChecksumOf(root))
                throw new JsonException("Its content does not match its checksum");
            var record = root.Deserialize<DecoderRecord>(Dialect)!;
            return record.ViewFolders.Values.All(IsViewFolder)
                ? record
                : throw new JsonException("A view's folder lies elsewhere");
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or FormatException or ArgumentException)
        {
            throw new EegDataException(
                $"{file} is damaged: {error.Message.TrimEnd('.')}. Restore it as it was saved, or fit again.",
                error
            );
        }
    }

    private static bool IsViewFolder(string name) =>
        name.StartsWith(ViewPrefix, StringComparison.Ordinal) && Guid.TryParseExact(name.AsSpan(ViewPrefix.Length), "N", out _);

    /// <summary>Of the compact text, so that line ends and indentation may change.</summary>
    private static string ChecksumOf(JsonObject root)
    {
        var rest = root.DeepClone();
        rest["checksum"] = null;
        return Convert.ToHexStringLower(SHA256.HashData(System.Text.Encoding.UTF8.GetBytes(rest.ToJsonString())));
    }

    /// <summary>Little-endian float32 in Base64, which is exact and a third as long as digits.</summary>
    private sealed class Base64Floats : JsonConverter<float[]>
    {
        public override float[] Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            [.. MemoryMarshal.Cast<byte, float>(reader.GetBytesFromBase64().AsSpan())];

        public override void Write(Utf8JsonWriter writer, float[] value, JsonSerializerOptions options) =>
            writer.WriteBase64StringValue(MemoryMarshal.AsBytes(value.AsSpan()));
    }
}
