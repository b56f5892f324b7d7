using System.Text.RegularExpressions;

namespace EegFoundation.Cli.Arguments;

/// <summary>
/// The value of --events: <c>TEXT[=CLASS],...</c>. A text or a class with a comma or an equals sign stands in double quotes,
/// within which a quote is doubled, or has a backslash before each such sign.
/// </summary>
internal static partial class EventList
{
    private const string Quoted = """\s*"(?:[^"]|"")*"\s*""";

    /// <summary>From each text to its class; null if a text comes twice, or a text or a class is empty.</summary>
    public static Dictionary<string, string>? Parse(string list)
    {
        var classes = new Dictionary<string, string>();
        foreach (Match item in Item().Matches(list).Where(item => item.Value.Trim(',', ' ').Length > 0))
        {
            string text = Plain(item.Groups["text"].Value),
                name = item.Groups["class"].Success ? Plain(item.Groups["class"].Value) : text;
            if (text.Length == 0 || name.Length == 0 || !classes.TryAdd(text, name))
                return null;
        }

        return classes;
    }

    private static string Plain(string written) =>
        (
            written.Trim() is ['"', .. var inner, '"']
                ? inner.Replace("\"\"", "\"")
                : written.Replace(@"\,", ",").Replace(@"\=", "=")
        ).Trim();

    [GeneratedRegex($@"\G(?<text>{Quoted}|(?>\\[,=]|[^,=])*)(?:=(?<class>{Quoted}|(?>\\,|[^,])*))?(?:,|\z)")]
    private static partial Regex Item();
}
