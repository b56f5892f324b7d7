namespace EegFoundation.Signals.Channels;

/// <summary>Which of a recording's channels reach a model. By default: every EEG channel with a known position.</summary>
public sealed record ChannelSelection
{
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

    /// <summary>Chooses among the labels of one recording.</summary>
    /// <param name="labels">The labels in file order.</param>
    /// <param name="source">Names the recording in errors.</param>
    /// <exception cref="EegDataException">No channel is left, or one that was asked for is absent.</exception>
    public ChannelReport Apply(IEnumerable<string> labels, string source) => Apply(labels, source, _ => null);

    /// <summary>As the public overload; <paramref name="unusable"/> gives a reason to drop the channel at an index, or null.</summary>
    internal ChannelReport Apply(IEnumerable<string> labels, string source, Func<int, string?> unusable)
    {
        var matches = Dictionary.Resolve(labels, System);
        var unknown = matches.Where(match => match.Problem is not null).ToArray();
        if (RejectUnknown && unknown.Length > 0)
        {
            throw new EegDataException(
                $"{source}: {unknown.Length} of {matches.Count} channels have no known position: {Explain(unknown)}. " +
                "Or choose to drop unknown channels.");
        }

        var kept = new List<KeptChannel>();
        var reasons = new Dictionary<int, string>();
        foreach (var (index, match) in matches.Index())
        {
            var channel = match.Electrode is null ? null : new MontageChannel(match.Electrode, match.Reference);
            if (channel is null) reasons[index] = match.Problem ?? $"not EEG ({match.Kind.ToString().ToLowerInvariant()})";
            else if (unusable(index) is { } reason) reasons[index] = reason;
            else if (Except.Contains(match.Label) || Except.Contains(channel.Name)) reasons[index] = "not selected";
            else if (kept.Any(earlier => earlier.Channel == channel)) reasons[index] = $"repeats {channel.Name}";
            else kept.Add(new(index, match.Label, channel));
        }

        if (Only is not null) kept = Pick(kept, source);
        DroppedChannel[] dropped =
        [
            .. matches.Index().ExceptBy(kept.Select(k => k.Index), match => match.Index)
                .Select(match => new DroppedChannel(match.Item.Label, reasons.GetValueOrDefault(match.Index, "not selected"))),
        ];
        return kept.Count > 0
            ? new ChannelReport(kept, dropped)
            : throw new EegDataException($"{source} has no EEG channel with a known position. " + (dropped.Length == 0
                ? "It holds no signals."
                : $"Dropped: {ChannelReport.Group(dropped)}."));
    }

    private List<KeptChannel> Pick(List<KeptChannel> available, string source)
    {
        // Asked-for names are resolved beside the recording's own, so that "T3" finds "EEG T7-REF".
        var asked = Dictionary.Resolve(Only!.Concat(available.Select(k => k.Label)), System).Take(Only!.Count);
        var found = asked.Select(match => (match.Label, Channel: available.Find(k => k.Label == match.Label)
            ?? available.Find(k => k.Channel.Electrode == match.Electrode && k.Channel.Reference == match.Reference))).ToArray();
        string[] absent = [.. found.Where(f => f.Channel is null).Select(f => f.Label)];
        return absent.Length == 0
            ? [.. found.Select(f => f.Channel!).Distinct()]
            : throw new EegDataException(
                $"{source} has no EEG channel {Wording.Some(absent)}. Choose from {Wording.Some(available.Select(k => k.Channel.Name), 32)}.");
    }

    private static string Explain(IEnumerable<ChannelMatch> unknown) =>
        ChannelReport.Group(unknown.Select(match => new DroppedChannel(match.Label, match.Problem!)));
}
