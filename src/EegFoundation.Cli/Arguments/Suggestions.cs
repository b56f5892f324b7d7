using System.CommandLine;

namespace EegFoundation.Cli.Arguments;

/// <summary>Finds a flag or a command that does not exist, and what was probably meant.</summary>
internal static class Suggestions
{
    /// <summary>Null if every flag is known. The parser alone would take a mistyped one for a path, or blame its value.</summary>
    public static string? ForMistake(ParseResult parsed, string[] args)
    {
        var command = parsed.CommandResult.Command;
        if (command.Subcommands.Count > 0)
        {
            return args is [var first, ..] && !first.StartsWith('-')
                ? $"There is no command {first}.{Nearest(first, command.Subcommands.Select(each => each.Name))}"
                : null;
        }

        string[] known = [.. command.Options.SelectMany(option => option.Aliases.Append(option.Name)), "--help"];
        bool TakesValue(string flag) =>
            command.Options.Any(option => option.Name == flag && option.Arity.MinimumNumberOfValues > 0);
        string? unknown = args.TakeWhile(word => word != "--")
            .Where(
                (word, index) =>
                    word.StartsWith("--", StringComparison.Ordinal)
                    && !Path.Exists(word)
                    && !(index > 0 && TakesValue(args[index - 1]))
            )
            .Select(word => word.Split('=', ':')[0])
            .FirstOrDefault(flag => !known.Contains(flag));
        return unknown is null ? null : $"There is no option {unknown}.{Nearest(unknown, known)}";
    }

    private static string Nearest(string typed, IEnumerable<string> known)
    {
        string Initials(string flag) =>
            "--" + string.Concat(flag.Split('-', StringSplitOptions.RemoveEmptyEntries).Select(word => word[0]));
        int Cost(string name) =>
            name.StartsWith(typed, StringComparison.OrdinalIgnoreCase)
            || typed.StartsWith(name, StringComparison.OrdinalIgnoreCase)
            || Initials(name) == typed
                ? 2
                : Edits(typed.ToLowerInvariant(), name);
        return known.MinBy(Cost) is { } best && Cost(best) <= Math.Max(2, typed.Length / 4) ? $" Did you mean {best}?" : "";
    }

    /// <summary>Levenshtein's distance.</summary>
    private static int Edits(string first, string second)
    {
        int[] row = [.. Enumerable.Range(0, second.Length + 1)];
        foreach (char letter in first)
        {
            int diagonal = row[0]++;
            for (int i = 1; i < row.Length; i++)
            {
                (diagonal, row[i]) = (
                    row[i],
                    Math.Min(Math.Min(row[i], row[i - 1]) + 1, diagonal + (letter == second[i - 1] ? 0 : 1))
                );
            }
        }

        return row[^1];
    }
}
