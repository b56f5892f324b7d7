using System.Globalization;
using System.Text;
using EegFoundation.Evaluation;
using EegFoundation.Signals;

namespace EegFoundation.Segmentation;

/// <summary>Writes what a segmenter found as tables. Each file appears whole or not at all.</summary>
public static class SegmentationFiles
{
    /// <summary>Writes <see cref="ToEventsTsv"/> to a file.</summary>
    public static void WriteEventsTsv(string path, IEnumerable<DetectedEvent> events) =>
        AtomicFile.WriteText(path, ToEventsTsv(events));

    /// <summary>A BIDS events table: <c>onset</c>, <c>duration</c>, <c>trial_type</c> and <c>confidence</c>.</summary>
    public static string ToEventsTsv(IEnumerable<DetectedEvent> events) =>
        "onset\tduration\ttrial_type\tconfidence\n"
        + string.Concat(
            events.Select(e =>
                FormattableString.Invariant(
                    $"{e.OnsetSeconds:0.######}\t{e.DurationSeconds:0.######}\t{ResultFiles.Cell(e.Label)}\t{e.Confidence:0.0000}\n"
                )
            )
        );

    /// <summary>Writes a row for each sample of each channel of the averages at detected and at true onsets.</summary>
    public static void WriteAveragesTsv(string path, IEnumerable<EventAverage> detected, IEnumerable<EventAverage> actual)
    {
        static string Number(double value) =>
            double.IsNaN(value) ? "n/a" : value.ToString("0.####", CultureInfo.InvariantCulture);
        var table = new StringBuilder("onsets\ttrial_type\tchannel\tepochs\ttime\tmean_uv\tlower_uv\tupper_uv\n");
        foreach (
            var (onsets, average) in detected.Select(each => ("detected", each)).Concat(actual.Select(each => ("true", each)))
        )
        {
            foreach (var (index, channel) in average.Montage.Index())
            {
                foreach (var (time, mean, margin) in average.TimesSeconds.Zip(average.Mean[index], average.Margin[index]))
                {
                    table.AppendJoin(
                        '\t',
                        onsets,
                        ResultFiles.Cell(average.Label),
                        ResultFiles.Cell(channel.Name),
                        Number(average.Epochs[index]),
                        Number(time)
                    );
                    table.Append('\t').AppendJoin('\t', Number(mean), Number(mean - margin), Number(mean + margin)).Append('\n');
                }
            }
        }

        AtomicFile.WriteText(path, table.ToString());
    }
}
