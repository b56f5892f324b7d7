using System.Text.RegularExpressions;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Formats.Binary;
using EegFoundation.Signals.Formats.Positions;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats.Fif;

/// <summary>
/// Reads raw or epoched FIF with its further parts, and the events of a -eve.fif beside it. Projectors are not applied.
/// </summary>
internal sealed partial class FifReader(string path, FifFile file)
{
    private const int MeasurementBlock = 100,
        InfoBlock = 101,
        PointsBlock = 107,
        ChannelBlock = 113,
        ReferenceBlock = 118,
        BadsBlock = 359,
        EventsBlock = 361,
        AnnotationsBlock = 3810;
    private const int BlockId = 103,
        Role = 115,
        FileName = 118,
        ChannelCount = 200,
        Rate = 201,
        ChannelRecord = 203,
        Date = 204,
        Comment = 206,
        FirstSample = 208;
    private const int Point = 213,
        LongName = 258,
        Buffer = 300,
        Skip = 301,
        NameList = 3507,
        EventList = 3561,
        Onsets = 3568,
        Ends = 3569,
        AnnotatedChannels = 3801;
    private const int PreviousPart = 1,
        NextPart = 2;

    // Pauses are stored as a count alone, so a false one could claim any length.
    private const int LongestPauseRatio = 100;

    private static readonly int[] RawBlocks = [102, 112, 119];

    private readonly List<SampleBlock> _buffers = [];
    private readonly List<string> _warnings = [];
    private readonly List<string> _companions = [];
    private double _firstSample;

    public static RecordingContent Read(string path)
    {
        using var file = new FifFile(Path.GetFullPath(path));
        if (file.Tags.Any(tag => RawBlocks.Contains(tag.Block) && tag.Kind == Buffer) || FifEpochs.AreIn(file))
            return new FifReader(path, file).Content();
        throw file.IsCutShort || !file.Tags.Any(tag => tag.Block != 0)
            ? Limits.Damaged(path, $"it ends before its first buffer of samples")
            : new EegDataException(
                $"{path} holds no channels of raw data or epochs, but perhaps averages or events. Give the recording's file."
            );
    }

    /// <summary>Whether a file continues another, which brings it along.</summary>
    public static bool IsLaterPart(string path)
    {
        using var file = new FifFile(path);
        if (Linked(file, PreviousPart) is { } previous)
            return Companions.Beside(path, previous) is not null;

        // The parts of epochs do not point back, but NAME-1.fif and so on follow a NAME.fif that points on.
        string stem = PartNumber().Replace(InputFile.Stem(path), "");
        if (stem == InputFile.Stem(path) || Companions.Beside(path, $"{stem}.fif") is not { } first)
            return false;
        using var head = new FifFile(first);
        return Linked(head, NextPart) is not null;
    }

    private RecordingContent Content()
    {
        int count = Limits.ChannelCount(path, "the number of channels", file.Numbers(InfoBlock, ChannelCount).FirstOrDefault());
        double rate = Limits.Rate(path, "the measurement info", file.Numbers(InfoBlock, Rate).FirstOrDefault());
        FifTag[] records = [.. file.All(InfoBlock, ChannelRecord).Where(tag => tag.Size == FifChannel.Bytes)];
        if (records.Length != count)
            throw Limits.Damaged(path, $"the number of channels is {count}, but it describes {records.Length}");
        string[] longNames = [.. file.All(ChannelBlock, LongName).Select(tag => TextFile.Decode(file.Bytes(tag)))];
        FifChannel[] channels =
        [
            .. records.Select((tag, c) => new FifChannel(file.Bytes(tag), longNames.Length == count ? longNames[c] : null)),
        ];

        _firstSample = RawBlocks.SelectMany(block => file.Numbers(block, FirstSample)).FirstOrDefault();
        var epochs = FifEpochs.AreIn(file) ? new FifEpochs(count, rate) : null;
        AddParts(epochs is null ? part => AddBuffers(part, count) : epochs.Add);
        var blocks = epochs?.Blocks ?? _buffers;
        long samples = blocks.Sum(block => block.SampleCount),
            paused = blocks.Where(block => block.File is null).Sum(block => block.SampleCount);
        if (paused > LongestPauseRatio * (samples - paused))
            throw Limits.Damaged(path, $"its pauses claim {paused} samples, beside {samples - paused} recorded ones");

        var bad = file.Names(BadsBlock, NameList).ToHashSet();
        double? measured = Seconds(file.All(InfoBlock, Date).Any() ? file.Numbers(InfoBlock, Date) : CreationTime());
        double[] gains = [.. channels.Select(channel => epochs is null ? channel.Gain : channel.Calibration)];
        var content = new RecordingContent(
            [
                .. channels.Select(c => new Signal(c.Name, c.Unit, rate, samples)
                {
                    Kind = c.Kind,
                    IsBad = bad.Contains(c.Name),
                    CodesAreListed = epochs is not null,
                }),
            ],
            [new(0, samples / rate)],
            BlockSampleReader.For(blocks, gains, interleaved: epochs is null, bigEndian: true)
        )
        {
            StartTime = measured + _firstSample / rate is > -1e10 and < 1e11 and var start
                ? DateTime.UnixEpoch.AddMicroseconds(Math.Round(start * 1e6))
                : null,
            Annotations = epochs is null ? [.. Annotations(measured, rate), .. EventsBeside(rate)] : [],
            Points = new([.. channels.Where(c => c.Kind == ChannelKind.Eeg).Select(c => c.Point)], FilePoints.Xyz)
            {
                StatedUnit = "m",
                Landmarks =
                [
                    .. file.All(PointsBlock, Point).Select(tag => FifChannel.Fiducial(file.Bytes(tag))).OfType<FilePoint>(),
                ],
            },
            Companions = _companions,
            Warnings = _warnings,
        };
        return epochs?.Cut(content) ?? content;
    }

    private void AddParts(Action<FifFile> add)
    {
        add(file);
        for (string? name = Linked(file, NextPart); name is not null;)
        {
            if (Companions.Beside(path, name) is not { } next || next == file.Path || _companions.Contains(next))
            {
                _warnings.Add($"The recording goes on in {name}, which is not there. The parts before it were read.");
                break;
            }

            using var part = new FifFile(next);
            _companions.Add(next);
            add(part);
            name = Linked(part, NextPart);
        }
    }

    private void AddBuffers(FifFile part, int channels)
    {
        if (part.IsCutShort)
            _warnings.Add($"{Path.GetFileName(part.Path)} is cut short. Its whole buffers were read.");
        long skippedBuffers = 0;
        foreach (var tag in part.Tags.Where(tag => RawBlocks.Contains(tag.Block)))
        {
            if (tag.Kind == Skip)
                skippedBuffers = (long)Math.Clamp(part.Numbers(tag).FirstOrDefault(), 0, int.MaxValue);
            if (tag.Kind != Buffer)
                continue;
            var type =
                FifFile.TypeOf(tag)
                ?? throw Limits.Damaged(part.Path, $"a buffer has the data type {tag.Type}, which is not read");
            var (samples, spare) = Math.DivRem(tag.Size, channels * new SampleCoding(type).Bytes);
            if (samples == 0 || spare != 0)
            {
                throw Limits.Damaged(
                    part.Path,
                    $"a buffer of {tag.Size} bytes does not hold whole samples of {channels} channels"
                );
            }

            if (_buffers.Count == 0)
                _firstSample += skippedBuffers * samples;
            else if (skippedBuffers > 0)
                _buffers.Add(new(null, 0, type, skippedBuffers * samples));
            _buffers.Add(new(part.Path, tag.Start, type, samples));
            skippedBuffers = 0;
        }
    }

    /// <summary>Onsets count from the annotations' own origin, or from the measurement's start; neither is the first stored sample.</summary>
    private IEnumerable<EegEvent> Annotations(double? measured, double rate)
    {
        var (onsets, ends, texts) = (
            file.Numbers(AnnotationsBlock, Onsets),
            file.Numbers(AnnotationsBlock, Ends),
            file.Names(AnnotationsBlock, Comment)
        );
        if (
            onsets.Length > 0
            && (ends.Length != onsets.Length || texts.Length != onsets.Length || !onsets.Concat(ends).All(double.IsFinite))
        )
        {
            throw Limits.Damaged(
                path,
                $"its annotations have {onsets.Length} onsets, {ends.Length} ends and {texts.Length} texts, or a time that is no number"
            );
        }

        double shift = (Seconds(file.Numbers(AnnotationsBlock, Date)) - measured ?? 0) - _firstSample / rate;
        string[][] channels = file.Json<string[][]>(AnnotationsBlock, AnnotatedChannels) ?? [];
        return onsets.Select(
            (onset, i) => FileMarks.Confined(new(onset + shift, ends[i] - onset, texts[i]), channels.ElementAtOrDefault(i) ?? [])
        );
    }

    private EegEvent[] EventsBeside(double rate)
    {
        string stem = InputFile.Stem(path),
            bare = RawSuffix().Replace(stem, "");
        string[] names = [$"{stem}-eve.fif", $"{stem}_eve.fif", $"{bare}-eve.fif", $"{bare}_eve.fif"];
        if (Companions.Beside(path, names) is not { } found)
            return [];

        using var events = new FifFile(found);
        _companions.Add(found);
        double[] triples = events.Numbers(EventsBlock, EventList);
        if (events.IsCutShort || triples.Length % 3 != 0 || !events.All(EventsBlock, EventList).Any())
            throw Limits.Damaged(found, $"it has no whole list of events");
        return [.. triples.Chunk(3).Select(e => new EegEvent((e[0] - _firstSample) / rate, 0, Numbers.Write(e[2])))];
    }

    /// <summary>An identifier is a version, a machine, and the seconds and microseconds of its making.</summary>
    private double[] CreationTime() =>
        [
            .. file.All(MeasurementBlock, BlockId)
                .Take(1)
                .SelectMany(id => file.Numbers(id with { Type = FifFile.Int32Type }).Skip(3)),
        ];

    private static string? Linked(FifFile part, int role) =>
        part
            .Tags.Where(tag => tag.Block == ReferenceBlock)
            .SkipWhile(tag => tag.Kind != Role || part.Numbers(tag).FirstOrDefault() != role)
            .Skip(1)
            .TakeWhile(tag => tag.Kind != Role)
            .Where(tag => tag.Kind == FileName)
            .Select(tag => TextFile.DecodeField(part.Bytes(tag)).Split('/', '\\')[^1])
            .FirstOrDefault();

    /// <summary>Seconds and microseconds since 1970. MNE writes the largest microseconds for "unknown".</summary>
    private static double? Seconds(double[] date) =>
        date switch
        {
            [not 0 and var seconds, >= 0 and < 1e6 and var micro] when double.IsFinite(seconds) => seconds + micro / 1e6,
            [var seconds] when double.IsFinite(seconds) => seconds,
            _ => null,
        };

    [GeneratedRegex("[-_](raw(_t?sss)?|eeg)$", RegexOptions.IgnoreCase)]
    private static partial Regex RawSuffix();

    [GeneratedRegex(@"-\d+$")]
    private static partial Regex PartNumber();
}
