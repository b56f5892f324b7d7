using System.Text.Json;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Shards;

/// <summary>The events' columns as one JSON list with an object for each event. A text for each cell would be slow to open.</summary>
internal static class EventColumns
{
    public const string Name = "event_columns";

    /// <summary>Null if no event has a column.</summary>
    public static byte[]? Pack(IReadOnlyList<EegEvent> events) =>
        events.Any(e => e.Columns.Count > 0) ? JsonSerializer.SerializeToUtf8Bytes(events.Select(e => e.Columns)) : null;

    public static EegEvent[] Attach(EegEvent[] events, byte[]? packed) =>
        packed is null ? events
        : JsonSerializer.Deserialize<Dictionary<string, string>[]>(packed) is { } columns && columns.Length == events.Length
            ? [.. events.Zip(columns, (e, own) => e with { Columns = own })]
        : throw new InvalidDataException($"{Name} does not have one entry for each event");
}
