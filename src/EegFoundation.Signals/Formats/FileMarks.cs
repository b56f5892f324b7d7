using System.Text.RegularExpressions;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats;

/// <summary>
/// Annotations that speak of the signal itself: joins between runs, and spans that are marked as bad. They stay events too.
/// </summary>
internal static partial class FileMarks
{
    private const string ChannelColumn = "channel";
    private const double SlowestEegHz = 10;

    public static RecordingContent Apply(RecordingContent content, ReadOptions options)
    {
        // The user may have chosen another column of a BIDS table for the text.
        static string Says(EegEvent e) =>
            e.Columns.GetValueOrDefault(EventNames.Type) is { } type && Bad().IsMatch(type) ? type : e.Text;
        var marks = content.Annotations.ToLookup(e => Join().IsMatch(Says(e)));
        if (marks[true].Any())
            content = WithBreaks(content, marks[true].Select(e => e.OnsetSeconds));
        if (options.KeepBadSpans)
            return content;

        // A class of trials may be called "bad", but an instant is meant as a mark only in MNE's spelling.
        var bad = marks[false]
            .Where(e =>
                Bad().IsMatch(Says(e)) && (e.DurationSeconds > 0 || Says(e).StartsWith("BAD_", StringComparison.Ordinal))
            );
        return content with
        {
            BadSpans =
            [
                .. content.BadSpans,
                .. bad.Select(e => new BadSpan(e.OnsetSeconds, e.DurationSeconds, SignalsOf(e, content))),
            ],
        };
    }

    /// <summary>The event as one of these channels alone, in the way of BIDS; as it is if there are none.</summary>
    public static EegEvent Confined(EegEvent mark, IEnumerable<string> labels) =>
        string.Join(',', labels) is { Length: > 0 } list
            ? mark with
            {
                Columns = new Dictionary<string, string> { [ChannelColumn] = list },
            }
            : mark;

    /// <summary>A break lies on a sample of the slowest channel that could be EEG, and so on one of the faster ones.</summary>
    private static RecordingContent WithBreaks(RecordingContent content, IEnumerable<double> onsets)
    {
        double rate = content
            .Signals.Where(s => !LabelParser.IsOtherThanEeg(s.Label))
            .Select(s => s.SamplingRateHz)
            .Where(hz => hz >= SlowestEegHz)
            .DefaultIfEmpty(content.Signals.Max(s => s.SamplingRateHz))
            .Min();
        double[] joins = [.. onsets];
        IEnumerable<Segment> Split(Segment segment)
        {
            // EEGLAB puts a boundary half a sample before the first sample after it.
            double[] samples = [.. joins.Select(onset => Math.Ceiling((onset - segment.OnsetSeconds) * rate - 0.25))];
            double[] inside =
            [
                .. samples.Where(s => s > 0 && s < segment.DurationSeconds * rate - 0.5).Distinct().Order().Select(s => s / rate),
            ];
            return inside
                .Prepend(0)
                .Zip(inside.Append(segment.DurationSeconds), (from, to) => new Segment(segment.OnsetSeconds + from, to - from));
        }

        return content.Epochs is null ? content with { Segments = [.. content.Segments.SelectMany(Split)] } : content;
    }

    /// <summary>Null, for all of them, unless the mark names channels that are there.</summary>
    private static int[]? SignalsOf(EegEvent mark, RecordingContent content)
    {
        string[] labels = mark.Columns.GetValueOrDefault(ChannelColumn)?.Split(',', StringSplitOptions.TrimEntries) ?? [];
        int[] named = [.. content.Signals.Index().Where(s => labels.Contains(s.Item.Label)).Select(s => s.Index)];
        return named.Length > 0 ? named : null;
    }

    // The words of MNE, EEGLAB and BrainVision, which exports carry into other formats.
    [GeneratedRegex("^(Comment/)?((BAD|EDGE)[ _]boundary|boundary|New Segment)(/.*)?$", RegexOptions.IgnoreCase)]
    private static partial Regex Join();

    [GeneratedRegex(@"^(Comment/)?(BAD|(?i:bad)(?!\p{L}))")]
    private static partial Regex Bad();
}
