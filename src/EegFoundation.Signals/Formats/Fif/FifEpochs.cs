using System.Text.Json;
using EegFoundation.Signals.Formats.Binary;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats.Fif;

/// <summary>
/// The epochs that MNE saves: one array of epoch, channel and sample in each part of the file, with an event for each.
/// </summary>
internal sealed class FifEpochs(int channels, double rate)
{
    private const int EventsBlock = 361,
        EpochsBlock = 373,
        MetadataBlock = 3811;
    private const int Description = 206,
        FirstSample = 208,
        Data = 302,
        EventList = 3561;

    private readonly List<(string Text, Dictionary<string, string> Columns)> _labels = [];
    private double _startSeconds;

    public List<SampleBlock> Blocks { get; } = [];

    public static bool AreIn(FifFile file) => file.All(EpochsBlock, Data).Any();

    /// <summary>An array ends in its sizes, last axis first, and their number.</summary>
    public void Add(FifFile part)
    {
        var tag = part.All(EpochsBlock, Data).FirstOrDefault();
        var type = FifFile.TypeOf(tag with { Type = tag.Type & 0xFFFF });
        double[] sizes =
            tag.Size < 16
                ? []
                : part.Numbers(tag with { Type = FifFile.Int32Type, Start = tag.Start + tag.Size - 16, Size = 16 });
        double[] events = part.Numbers(EventsBlock, EventList);
        if (
            type is null
            || sizes is not [>= 1 and var length, var rows, >= 1 and var count, 3]
            || rows != channels
            || length * rows * count * new SampleCoding(type.Value).Bytes != tag.Size - 16
            || events.Length != 3 * count
            || (Blocks.Count > 0 && Blocks[0].SampleCount != length)
        )
        {
            throw Limits.Damaged(part.Path, $"its epochs are not real numbers of {channels} channels, with one event for each");
        }

        long bytes = (tag.Size - 16) / (long)count;
        Blocks.AddRange(
            Enumerable
                .Range(0, (int)count)
                .Select(epoch => new SampleBlock(part.Path, tag.Start + epoch * bytes, type.Value, (long)length))
        );
        _startSeconds = part.Numbers(EpochsBlock, FirstSample).FirstOrDefault() / rate;

        // The names are written as "left:1;right:2".
        var names = (part.Text(EventsBlock, Description) ?? "")
            .Split(';')
            .Where(pair => pair.Contains(':'))
            .ToLookup(pair => Numbers.Parse(pair[(pair.LastIndexOf(':') + 1)..]), pair => pair[..pair.LastIndexOf(':')]);
        var metadata = part.Json<Dictionary<string, JsonElement>[]>(MetadataBlock, Description) ?? [];
        foreach (var (epoch, triple) in events.Chunk(3).Index())
        {
            var cells = (metadata.ElementAtOrDefault(epoch) ?? []).Select(cell =>
                (Name: cell.Key.ToLowerInvariant(), Text: cell.Value.ToString())
            );
            var columns = cells
                .Append((Name: EventNames.Value, Text: Numbers.Write(triple[2])))
                .Where(cell => cell.Text.Length > 0)
                .DistinctBy(cell => cell.Name);
            _labels.Add((names[triple[2]].FirstOrDefault() ?? Numbers.Write(triple[2]), columns.ToDictionary()));
        }
    }

    public RecordingContent Cut(RecordingContent content) =>
        Trials.Label(
            content.InEpochs((int)Blocks[0].SampleCount, _startSeconds),
            [.. _labels.Select(label => new EegEvent(-_startSeconds, 0, label.Text) { Columns = label.Columns })]
        );
}
