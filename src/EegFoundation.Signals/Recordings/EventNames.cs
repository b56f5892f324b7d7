namespace EegFoundation.Signals.Recordings;

/// <summary>Which of a recording's events a task's names stand for.</summary>
internal static class EventNames
{
    public const string Type = "trial_type";
    public const string Value = "value";

    /// <summary>
    /// The events that are named, in order, each with the name that fits it best: its text, then <c>type/value</c> or
    /// <c>column:cell</c>, then the type that its text begins with. A bare value counts only if no event is named in those ways,
    /// since a response's value may well be a cue's type.
    /// </summary>
    public static IReadOnlyList<(EegEvent Event, string Name)> Find(IReadOnlyList<EegEvent> events, IEnumerable<string> names)
    {
        var wanted = names.ToHashSet();
        var cells = (
            from name in wanted
            let parts = name.Split(':', 2, StringSplitOptions.TrimEntries)
            where parts.Length == 2
            select (Name: name, Column: parts[0].ToLowerInvariant(), Cell: parts[1])
        ).ToArray();
        string? IfWanted(string? name) => name is not null && wanted.Contains(name) ? name : null;

        string? ByColumns(EegEvent e) =>
            e.Columns.GetValueOrDefault(Type) is var type && IfWanted($"{type}/{e.Columns.GetValueOrDefault(Value)}") is { } both
                ? both
                : Array.Find(cells, named => e.Columns.GetValueOrDefault(named.Column) == named.Cell).Name
                    ?? (e.Text.StartsWith($"{type}/", StringComparison.Ordinal) ? IfWanted(type) : null);

        (EegEvent, string)[] Named(Func<EegEvent, string?> nameOf) =>
            [.. from e in events let name = nameOf(e) where name is not null select (e, name)];

        return Named(e => IfWanted(e.Text.Trim()) ?? (e.Columns.Count > 0 ? ByColumns(e) : null)) is [_, ..] found
            ? found
            : Named(e => IfWanted(e.Columns.GetValueOrDefault(Value)));
    }
}
