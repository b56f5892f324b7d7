using System.Collections.Immutable;
using System.Diagnostics.CodeAnalysis;

namespace EegFoundation.Signals.Channels;

/// <summary>
/// Tells from a channel's label what it measures and where its electrodes are. Immutable: the <c>With</c> methods
/// return an extended copy. Names are matched without regard to case.
/// </summary>
[SuppressMessage("Naming", "CA1711", Justification = "The name that the HEAR paper gives it.")]
public sealed class ChannelDictionary
{
    private readonly ImmutableDictionary<string, string> _aliases;
    private readonly ImmutableDictionary<string, Electrode> _overrides;

    private ChannelDictionary(ImmutableDictionary<string, string> aliases, ImmutableDictionary<string, Electrode> overrides) =>
        (_aliases, _overrides) = (aliases, overrides);

    /// <summary>The built-in tables.</summary>
    public static ChannelDictionary Default { get; } =
        new(
            ElectrodeSystem
                .Embedded("aliases.tsv", "alias", "electrode")
                .Rows.ToImmutableDictionary(
                    row => row.Text("alias"),
                    row => row.Text("electrode"),
                    StringComparer.OrdinalIgnoreCase
                ),
            ImmutableDictionary.Create<string, Electrode>(StringComparer.OrdinalIgnoreCase)
        );

    /// <summary>The names of the built-in electrode systems. <c>10-5</c> includes 10-10, 10-20 and older names.</summary>
    public static IReadOnlyList<string> Systems { get; } = [.. ElectrodeSystem.All.Select(system => system.Name)];

    /// <summary>The built-in electrodes of one of <see cref="Systems"/>.</summary>
    public static IReadOnlyList<Electrode> ElectrodesOf(string system) => [.. ElectrodeSystem.Named(system).Electrodes];

    /// <summary>Adds electrodes. Their positions override those of the same name in every system.</summary>
    public ChannelDictionary WithElectrodes(IEnumerable<Electrode> electrodes) =>
        new(_aliases, _overrides.SetItems(electrodes.Select(e => KeyValuePair.Create(Unalias(LabelParser.Tidy(e.Name)), e))));

    /// <summary>Makes a label, or an electrode's name within labels, stand for a known electrode.</summary>
    public ChannelDictionary WithAlias(string alias, string electrode)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(alias);
        if (!IsElectrode(electrode))
        {
            throw new ArgumentException(
                $"\"{alias}\" cannot stand for \"{electrode}\", which is no known electrode. Add its position first."
            );
        }

        return new(_aliases.SetItem(LabelParser.Tidy(alias), Unalias(electrode)), _overrides);
    }

    /// <summary>
    /// Adds a TSV or CSV table. Each row has a <c>name</c>, and either a position in <c>x_m</c>, <c>y_m</c> and
    /// <c>z_m</c> or the known <c>electrode</c> that the name stands for.
    /// </summary>
    /// <exception cref="EegDataException">The table cannot be read.</exception>
    public ChannelDictionary WithTable(string path)
    {
        var table = TextTable.Read(path, "name");
        if (!table.Has("electrode") && !(table.Has("x_m") && table.Has("y_m") && table.Has("z_m")))
        {
            throw new EegDataException(
                $"{path} needs the columns x_m, y_m and z_m (metres), or the column electrode, beside name."
            );
        }

        if (table.Rows.Count == 0)
            throw new EegDataException($"{path} has no rows under its header. Add one for each electrode or alias.");
        var names = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        var extended = this;
        foreach (var row in table.Rows)
        {
            string name = row.Text("name");
            if (!names.Add(name))
                throw row.Error($"\"{name}\" is listed twice. Keep one of the rows.");
            try
            {
                extended = row.Optional("electrode") is { Length: > 0 } electrode
                    ? extended.WithAlias(name, electrode)
                    : extended.WithElectrodes([new(name, new(row.Number("x_m"), row.Number("y_m"), row.Number("z_m")))]);
            }
            catch (ArgumentException error)
            {
                throw row.Error(error.Message);
            }
        }

        return extended;
    }

    /// <summary>Resolves the labels of one recording together, since a name like A1 depends on its neighbours.</summary>
    /// <param name="labels">The labels as the file spells them.</param>
    /// <param name="system">One of <see cref="Systems"/>, or null to infer it. What stays ambiguous gets no position.</param>
    /// <returns>One match for each label, in order.</returns>
    public IReadOnlyList<ChannelMatch> Resolve(IEnumerable<string> labels, string? system = null)
    {
        string[] all = [.. labels];
        (string Label, ParsedLabel Parts)[] parsed = [.. all.Zip(new LabelParser(IsElectrode, Unalias).Parse(all))];
        var names = parsed.SelectMany(p => new[] { p.Parts.Electrode, p.Parts.Reference }).OfType<string>().Select(Unalias);
        var choice = system is null ? SystemChoice.Infer(names) : SystemChoice.Named(system);
        return [.. parsed.Select(p => Match(p.Label, p.Parts, choice))];
    }

    private ChannelMatch Match(string label, ParsedLabel parts, SystemChoice choice)
    {
        if (parts.NotEeg is { } kind)
            return new(label, kind);
        string first = Unalias(parts.Electrode);
        string? second = parts.Reference is null ? null : Unalias(parts.Reference);
        if (choice.HasSleepEyeElectrodes && SystemChoice.IsSleepEye(first) && !_overrides.ContainsKey(first))
            return new(label, ChannelKind.Eog);

        foreach (string name in new[] { first, second }.OfType<string>().Where(name => !_overrides.ContainsKey(name)))
        {
            if (choice.Doubts(name) is [_, ..] systems)
            {
                return new(label, ChannelKind.Eeg)
                {
                    CandidateSystems = systems,
                    Problem = $"ambiguous without its electrode system; name one of {string.Join(", ", systems)}",
                };
            }

            if (choice.Find(name) is null)
                return new(label, ChannelKind.Other) { Problem = "unknown electrode; give it an alias or a position" };
        }

        Electrode? Find(string? name) => name is null ? null : _overrides.GetValueOrDefault(name) ?? choice.Find(name);
        return new(label, ChannelKind.Eeg)
        {
            Electrode = Find(first),
            Reference = Find(second),
            IsOverride = _overrides.ContainsKey(first),
        };
    }

    private string Unalias(string name) => _aliases.GetValueOrDefault(name, name);

    private bool IsElectrode(string name) =>
        _aliases.ContainsKey(name) || _overrides.ContainsKey(name) || ElectrodeSystem.All.Any(system => system.Has(name));
}
