namespace EegFoundation.Signals;

/// <summary>Pieces of messages.</summary>
internal static class Wording
{
    /// <summary>Quotes the first few items and counts the rest.</summary>
    public static string Some(IEnumerable<string> items, int most = 8)
    {
        string[] all = [.. items];
        string shown = string.Join(", ", all.Take(most).Select(item => $"\"{item}\""));
        return all.Length == 0 ? "none"
            : all.Length <= most ? shown
            : $"{shown} and {all.Length - most} more";
    }

    /// <summary>"1 layout", "2 layouts".</summary>
    public static string Count(int count, string noun) => $"{count} {noun}{(count == 1 ? "" : "s")}";

    /// <summary>An enum's member as files spell it.</summary>
    public static string SnakeCase(Enum value) => System.Text.Json.JsonNamingPolicy.SnakeCaseLower.ConvertName(value.ToString());
}
