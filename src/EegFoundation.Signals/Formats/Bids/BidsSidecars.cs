using System.Text.Json;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats.Bids;

/// <summary>Lays a BIDS data set's sidecars over what a recording's own file says.</summary>
internal static class BidsSidecars
{
    public static RecordingContent Apply(RecordingContent content, BidsPath bids, string? markerColumn)
    {
        content = content with { Subject = bids.Subject, Session = bids.Session, Metadata = Metadata(bids) };
        if (bids.Sidecars("channels", ".tsv").FirstOrDefault() is { } channels)
            content = WithChannels(content, channels).From(channels);
        if (bids.Sidecars("events", ".tsv").FirstOrDefault() is { } events)
            content = BidsEvents.Apply(content, events, markerColumn).From(events);
        if (bids.Sidecars("electrodes", ".tsv").FirstOrDefault() is { } electrodes)
            content = content.From(electrodes) with { Points = BidsPositions.Read(electrodes, bids) };

        double? stated = Numbers.Parse(content.Metadata.GetValueOrDefault("SamplingFrequency"));
        return stated is null || content.Signals.Any(signal => Math.Abs(signal.SamplingRateHz / stated.Value - 1) < 1e-3)
            ? content
            : content.Warn(
                $"The sidecar gives a SamplingFrequency of {stated} Hz, which no channel has. The recording's own rate was used."
            );
    }

    private static Dictionary<string, string> Metadata(BidsPath bids)
    {
        var metadata = new Dictionary<string, string>();
        foreach (var (key, value) in bids.Sidecars("eeg", ".json").SelectMany(BidsPath.ReadJson))
        {
            if (value.ValueKind is not (JsonValueKind.Object or JsonValueKind.Array))
                metadata.TryAdd(key, value.ToString());
        }

        const string Id = "participant_id";
        string participants = Path.Combine(bids.Root, "participants.tsv");
        if (!InputFile.Exists(participants))
            return metadata;
        var table = TextTable.Read(participants, Id);
        var row = table.Rows.FirstOrDefault(row => row.Text(Id) == bids.Subject || $"sub-{row.Text(Id)}" == bids.Subject);
        foreach (string column in table.Columns.Where(column => column != Id))
        {
            if (row?.Given(column) is { } value)
                metadata[column] = value;
        }

        return metadata;
    }

    private static RecordingContent WithChannels(RecordingContent content, string path)
    {
        var rows = TextTable.Read(path, "name").Rows;
        var byName = rows.DistinctBy(row => row.Text("name"), StringComparer.OrdinalIgnoreCase)
            .ToDictionary(row => row.Text("name"), StringComparer.OrdinalIgnoreCase);

        // A file without labels gets them from the table, whose order is the file's.
        bool byOrder = rows.Count == content.Signals.Count && content.Signals.All(signal => signal.Label.Length == 0);
        Signal[] signals =
        [
            .. content.Signals.Select(
                (signal, index) =>
                    (byOrder ? rows[index] : byName.GetValueOrDefault(signal.Label)) is not { } row
                        ? signal
                        : signal with
                        {
                            Label = byOrder ? row.Text("name") : signal.Label,
                            Kind = StatedKinds.Parse(row.Given("type")) ?? signal.Kind,
                            Unit = signal.Unit ?? row.Given("units"),
                            IsBad = signal.IsBad || "bad".Equals(row.Given("status"), StringComparison.OrdinalIgnoreCase),
                        }
            ),
        ];
        string[] unlisted = [.. signals.Select(signal => signal.Label).Where(label => !byName.ContainsKey(label))];
        content = content with { Signals = signals };
        return unlisted.Length == 0
            ? content
            : content.Warn(
                $"{Path.GetFileName(path)} does not list {Wording.Some(unlisted)}, so their type and status are unknown."
            );
    }
}
