using System.Text.RegularExpressions;

namespace EegFoundation.Signals.Channels;

/// <summary>Which electrode system a set of names belongs to, and which of the names stay ambiguous.</summary>
internal sealed partial class SystemChoice
{
    // Recordings often lack a few of a cap's electrodes, but a smaller cap never fills this much of the next size.
    private const double CapCoverage = 0.85;
    private const double SameSiteMetres = 0.005;

    // Bare numbers, a first bank of 16, and a second table of one net say too little to be inferred.
    private static readonly string[] OnlyWhenNamed = ["easycap-m10", "egi256-csd"];
    private const string AlwaysPartOfLargerCap = "biosemi16";

    private readonly ElectrodeSystem _system;
    private readonly ElectrodeSystem[] _candidates;
    private readonly bool _standardNamesInDoubt;

    private SystemChoice(ElectrodeSystem system, ElectrodeSystem[]? candidates = null, bool standardNamesInDoubt = false) =>
        (_system, _candidates, _standardNamesInDoubt) = (system, candidates ?? [], standardNamesInDoubt);

    /// <summary>In sleep montages, which are otherwise 10-20, E1 and E2 are the eye electrodes.</summary>
    public bool HasSleepEyeElectrodes { get; private init; }

    private static ElectrodeSystem Standard => ElectrodeSystem.Standard;

    private static IEnumerable<ElectrodeSystem> Inferable =>
        ElectrodeSystem.All.Skip(1).Where(s => !OnlyWhenNamed.Contains(s.Name));

    public static SystemChoice Named(string system) =>
        new(ElectrodeSystem.Named(system)) { HasSleepEyeElectrodes = ElectrodeSystem.Named(system) == Standard };

    public static SystemChoice Infer(IEnumerable<string> electrodeNames)
    {
        string[] names = [.. electrodeNames.Select(name => name.ToUpperInvariant()).Distinct()];
        string[] evidence = [.. names.Where(name => !Standard.Has(name) && Inferable.Any(system => system.Has(name)))];
        if (evidence.Length == 0)
            return new(Standard);
        if (evidence.All(IsSleepEye) && names.Any(name => Standard.Has(name) && name != "CZ"))
            return new(Standard) { HasSleepEyeElectrodes = true };

        int mostExplained = Inferable.Max(system => evidence.Count(system.Has));
        var candidates = Inferable.Where(system => evidence.Count(system.Has) == mostExplained).ToArray();
        double Coverage(ElectrodeSystem system) => (double)names.Count(system.Has) / system.Electrodes.Count;

        var fullest = candidates.Where(system => system.Name != AlwaysPartOfLargerCap).MaxBy(Coverage)!;
        int surelyStandard = names.Count(name => Standard.Has(name) && !candidates.Any(system => Moves(system, name)));
        bool explainsAll = names.All(name => fullest.Has(name) || Standard.Has(name) || !BankAndNumber().IsMatch(name));
        bool onlyFit = candidates.Length == 1 && explainsAll && names.Count(fullest.Has) > names.Length / 2.0;
        return Coverage(fullest) >= CapCoverage || onlyFit
            ? new(fullest)
            : new(Standard, candidates, standardNamesInDoubt: evidence.Length > surelyStandard);
    }

    public static bool IsSleepEye(string name) => name.ToUpperInvariant() is "E1" or "E2";

    /// <summary>The systems that could give this name its place, or none if it is not in doubt.</summary>
    public string[] Doubts(string name)
    {
        if (Standard.Has(name))
        {
            string[] others = [.. _candidates.Where(system => _standardNamesInDoubt && Moves(system, name)).Select(s => s.Name)];
            return others.Length == 0 ? [] : [Standard.Name, .. others];
        }

        return [.. _candidates.Where(system => system.Has(name)).Select(system => system.Name)];
    }

    /// <summary>Caps are recorded beside standard sites such as Cz and the mastoids, so those names fall through.</summary>
    public Electrode? Find(string name) => _system.Find(name) ?? Standard.Find(name);

    private static bool Moves(ElectrodeSystem system, string name) =>
        system.Find(name)?.Position.DistanceTo(Standard.Find(name)!.Position) > SameSiteMetres;

    [GeneratedRegex(@"^[A-Z]\d+$")]
    private static partial Regex BankAndNumber();
}
