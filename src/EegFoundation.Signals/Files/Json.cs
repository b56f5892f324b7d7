using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace EegFoundation.Signals;

/// <summary>The one JSON dialect of shards and checkpoints: snake_case, and strict about what it does not know.</summary>
internal static class Json
{
    private static readonly JsonSerializerOptions Messages = new() { NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals };

    public static JsonSerializerOptions Options { get; } =
        new()
        {
            PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
            Converters = { new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower, allowIntegerValues: false) },
            UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
            RespectNullableAnnotations = true,
            RespectRequiredConstructorParameters = true,
            IgnoreReadOnlyProperties = true,
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
            WriteIndented = true,
            NewLine = "\n",
        };

    /// <summary>Without nulls, so that the text stays the same when a later release adds a property.</summary>
    public static JsonSerializerOptions Compact { get; } =
        new(Options) { WriteIndented = false, DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull };

    /// <summary>The options that differ from their defaults, so that the text stays the same when a later release adds one.</summary>
    public static string Changes<T>(T options)
        where T : new()
    {
        var (given, usual) = (
            JsonSerializer.SerializeToNode(options, Options)!.AsObject(),
            JsonSerializer.SerializeToNode(new T(), Options)!
        );
        foreach (
            string name in given
                .Where(option => JsonNode.DeepEquals(option.Value, usual[option.Key]))
                .Select(option => option.Key)
                .ToArray()
        )
        {
            given.Remove(name);
        }

        return given.ToJsonString();
    }

    /// <summary>For a message between ranks, which may hold NaN.</summary>
    public static byte[] Pack<T>(T value) => JsonSerializer.SerializeToUtf8Bytes(value, Messages);

    public static T Unpack<T>(byte[] bytes) => JsonSerializer.Deserialize<T>(bytes, Messages)!;

    public static string Write<T>(T value) => JsonSerializer.Serialize(value, Options);

    public static T Read<T>(string text) =>
        JsonSerializer.Deserialize<T>(text, Options) ?? throw new JsonException("The document is null.");
}
