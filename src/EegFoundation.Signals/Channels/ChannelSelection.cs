namespace EegFoundation.Signals.Channels;

/// <summary>What a recording tells of a channel.</summary>
/// <param name="Label">As written.</param>
/// <param name="Kind">The stated type.</param>
/// <param name="Position">The recorded position.</param>
/// <param name="Unusable">Why it has no samples to use, whatever it is.</param>
/// <param name="Unfit">Why it would not do as EEG.</param>
/// <param name="IsLocalPair">Whether it is bipolar, with both electrodes around the labelled site.</param>
internal sealed record ChannelFacts(
    string Label,
    ChannelKind? Kind = null,
    HeadPosition? Position = null,
    string? Unusable = null,
    string? Unfit = null,
    bool IsLocalPair = false
);

/// <summary>Which of a recording's channels reach a model. By default: every EEG channel with a known position.</summary>
public sealed record ChannelSelection
{
    internal const string NotSelected = "not selected";

    // An ear-to-ear channel or the like may stand among channels of one reference.
    private const double SharedReferenceShare = 0.8;

    /// <summary>Resolves the labels.</summary>
    public ChannelDictionary Dictionary { get; init; } = ChannelDictionary.Default;

    /// <summary>The electrode system, where the labels alone do not tell.</summary>
    public string? System { get; init; }

    /// <summary>Keeps only these, in this order, named by label or by electrode. Each must be present.</summary>
    public IReadOnlyList<string>? Only { get; init; }

    /// <summary>Makes an unknown or ambiguous label an error. Otherwise its channel is dropped and reported.</summary>
    public bool RejectUnknown { get; init; }

    /// <summary>Drops these where they are present, named by label or by channel name.</summary>
    public IReadOnlyList<string> Except { get; init; } = [];

    /// <summary>Takes the dictionary's position, not the recording's own, wherever it has one, so that recordings of one cap share a layout.</summary>
    public bool IgnoreRecordedPositions { get; init; }

    /// <summary>Chooses among the labels of one recording.</summary>
    /// <param name="labels">The labels in file order.</param>
    /// <param name="source">Names the recording in errors.</param>
    /// <exception cref="EegDataException">No channel is left, or one that was asked for is absent.</exception>
    public ChannelReport Apply(IEnumerable<string> labels, string source) =>
        Apply([.. labels.Select(label => new ChannelFacts(label))], source);

    internal ChannelReport Apply(IReadOnlyList<ChannelFacts> channels, string source)
    {
        // A channel that cannot be used, such as another stream's, has no say in the choice of the system.
        var resolved = Dictionary.Resolve(channels.Select(c => c.Unusable is null ? c.Label : ""), System);
        string? common = SharedReference(resolved);
        var matches = resolved
            .Select(match => match.Reference?.Name == common ? match with { Reference = null } : match)
            .Zip(channels, (match, facts) => facts.Unusable is null ? Refine(match, facts) : new(facts.Label, ChannelKind.Other))
            .ToArray();
        var unknown = matches.Where(match => match.Problem is not null).ToArray();
        if (RejectUnknown && unknown.Length > 0)
        {
            throw new EegDataException(
                $"{source}: {unknown.Length} of {matches.Length} channels have no known position: {Explain(unknown)}. "
                    + "Or choose to drop unknown channels."
            );
        }

        var kept = new List<KeptChannel>();
        var reasons = new Dictionary<int, string>();
        foreach (var (index, match) in matches.Index())
        {
            var channel = match.Electrode is null
                ? null
                : new MontageChannel(match.Electrode, channels[index].IsLocalPair ? match.Electrode : match.Reference);
            if (channel is null)
            {
                reasons[index] =
                    channels[index].Unusable ?? match.Problem ?? $"not EEG ({match.Kind.ToString().ToLowerInvariant()})";
            }
            else if (channels[index].Unfit is { } reason)
            {
                reasons[index] = reason;
            }
            else if (Except.Contains(match.Label) || Except.Contains(channel.Name) || Except.Contains($"{channel.Name}-{common}"))
            {
                reasons[index] = NotSelected;
            }
            else if (kept.Any(earlier => earlier.Channel.Name == channel.Name))
            {
                reasons[index] = $"repeats {channel.Name}";
            }
            else
            {
                kept.Add(new(index, match.Label, channel));
            }
        }

        if (Only is not null)
            kept = Pick(kept, common, source);
        DroppedChannel[] dropped =
        [
            .. matches
                .Index()
                .ExceptBy(kept.Select(k => k.Index), match => match.Index)
                .Select(match => new DroppedChannel(match.Item.Label, reasons.GetValueOrDefault(match.Index, NotSelected))),
        ];
        return kept.Count > 0
            ? new ChannelReport(kept, dropped)
            : throw new EegDataException(
                $"{source} has no EEG channel with a known position. "
                    + (
                        dropped.Length == 0 ? "It holds no signals."
                        : matches.Any(match => match.Electrode is not null)
                            ? $"Dropped: {ChannelReport.Group(dropped.Where(d => !unknown.Any(u => u.Label == d.Label)))}."
                        : $"Dropped: {ChannelReport.Group(dropped)}. "
                            + "If its labels do not name electrodes, give others (--channel-names)."
                    )
            );
    }

    /// <summary>The electrode that nearly all channels were recorded against, which makes them referential; else null.</summary>
    private static string? SharedReference(IEnumerable<ChannelMatch> matches)
    {
        string?[] references = [.. matches.Where(match => match.Electrode is not null).Select(match => match.Reference?.Name)];
        return references
            .OfType<string>()
            .CountBy(name => name)
            .FirstOrDefault(count => count.Value >= Math.Max(2, SharedReferenceShare * references.Length))
            .Key;
    }

    /// <summary>A file's own types and positions come before the dictionary's, but a label that says "ECG" is never EEG.</summary>
    private ChannelMatch Refine(ChannelMatch match, ChannelFacts facts)
    {
        if (facts.Kind is { } stated and not ChannelKind.Eeg)
            return new(match.Label, stated);
        bool mayBeEeg =
            match.Kind == ChannelKind.Eeg
            || (match.Kind == ChannelKind.Other && (match.Problem is not null || facts.Kind == ChannelKind.Eeg));
        return
            facts.Position is { } position
            && mayBeEeg
            && match is { Reference: null, IsOverride: false }
            && !(IgnoreRecordedPositions && match.Electrode is not null)
            ? new(match.Label, ChannelKind.Eeg) { Electrode = new(match.Electrode?.Name ?? match.Label, position) }
            : match;
    }

    private List<KeptChannel> Pick(List<KeptChannel> available, string? commonReference, string source)
    {
        // Asked-for names are resolved beside the recording's own, so that "T3" finds "EEG T7-REF".
        var asked = Dictionary.Resolve(Only!.Concat(available.Select(k => k.Label)), System).Take(Only!.Count);
        var found = asked
            .Select(match =>
                (
                    match.Label,
                    Channel: available.Find(k => k.Label == match.Label)
                        ?? available.Find(k =>
                            k.Channel.Electrode.Name == match.Electrode?.Name
                            && (
                                k.Channel.Name == k.Channel.Electrode.Name
                                    ? match.Reference is null || match.Reference.Name == commonReference
                                    : k.Channel.Reference?.Name == match.Reference?.Name
                            )
                        )
                )
            )
            .ToArray();
        string[] absent = [.. found.Where(f => f.Channel is null).Select(f => f.Label)];
        return absent.Length == 0
            ? [.. found.Select(f => f.Channel!).Distinct()]
            : throw new EegDataException(
                $"{source} has no EEG channel {Wording.Some(absent)}. Choose from {Wording.Some(available.Select(k => k.Channel.Name), 32)}."
            );
    }

    private static string Explain(IEnumerable<ChannelMatch> unknown) =>
        ChannelReport.Group(unknown.Select(match => new DroppedChannel(match.Label, match.Problem!)));
}
