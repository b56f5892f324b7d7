using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using EegFoundation.Signals;
using EegFoundation.Signals.TaskSwitches;

namespace EegFoundation.Evaluation;

/// <summary>Writes results in forms that other tools read. Each file appears whole or not at all.</summary>
public static class ResultFiles
{
    /// <summary>Writes vectors of one length as a NumPy array of float32, [vector, feature].</summary>
    public static void WriteNpy(string path, IReadOnlyList<float[]> rows)
    {
        int width = rows.Count > 0 ? rows[0].Length : 0;
        foreach (float[] row in rows)
            Check.That(row.Length == width, $"{width}, like the first's", row.Length, "Each row's length");

        // The header is padded so that the data begin at a multiple of 64 bytes.
        const int PrefixBytes = 10;
        string header = $"{{'descr': '<f4', 'fortran_order': False, 'shape': ({rows.Count}, {width}), }}";
        header = header.PadRight((PrefixBytes + header.Length + 64) / 64 * 64 - PrefixBytes - 1) + '\n';
        AtomicFile.Write(path, stream =>
        {
            stream.Write([
                0x93,
                .. "NUMPY"u8,
                1,
                0,
                (byte)header.Length,
                (byte)(header.Length >> 8),
                .. Encoding.ASCII.GetBytes(header),
            ]);
            foreach (float[] row in rows)
                stream.Write(MemoryMarshal.AsBytes(row.AsSpan()));
        });
    }

    /// <summary>Writes <see cref="ToEventsTsv"/> to a file.</summary>
    public static void WriteEventsTsv(string path, IReadOnlyList<Prediction> predictions) =>
        AtomicFile.WriteText(path, ToEventsTsv(predictions));

    /// <summary>A BIDS events table: <c>onset</c> and <c>duration</c>, then <c>trial_type</c> and <c>probability</c>, or the regressed <c>value</c>.</summary>
    public static string ToEventsTsv(IReadOnlyList<Prediction> predictions)
    {
        var table = new StringBuilder(
            predictions is [{ Label: null }, ..] ? "onset\tduration\tvalue\n" : "onset\tduration\ttrial_type\tprobability\n"
        );
        foreach (var prediction in predictions)
        {
            table.Append(
                CultureInfo.InvariantCulture,
                $"{prediction.Window.OnsetSeconds:0.######}\t{prediction.Window.DurationSeconds:0.######}\t"
            );
            if (prediction.Label is null)
                table.Append(CultureInfo.InvariantCulture, $"{(float)prediction.Value}\n");
            else
                table.Append(CultureInfo.InvariantCulture, $"{Cell(prediction.Label)}\t{prediction.Probability:0.0000}\n");
        }

        return table.ToString();
    }

    /// <summary>Writes <see cref="ToSwitchesTsv"/> to a file.</summary>
    public static void WriteSwitchesTsv(string path, TaskSwitchResult result, bool withCandidates = false) =>
        AtomicFile.WriteText(path, ToSwitchesTsv(result, withCandidates));

    /// <summary>A BIDS events table of task switches, and if asked of each <c>candidate</c> with its distance, threshold and verdict.</summary>
    public static string ToSwitchesTsv(TaskSwitchResult result, bool withCandidates = false)
    {
        var switches = result.Switches.Select(e =>
            (
                e.OnsetSeconds,
                Cells: FormattableString.Invariant(
                    $"{e.DurationSeconds:0.######}\t{e.Text}{(withCandidates ? "\tn/a\tn/a\tn/a" : "")}"
                )
            )
        );
        var candidates = result
            .Candidates.Where(_ => withCandidates)
            .Select(c =>
                (
                    c.OnsetSeconds,
                    Cells: FormattableString.Invariant(
                        $"0\tcandidate\t{c.Distance:0.######}\t{c.Threshold:0.######}\t{Wording.SnakeCase(c.Verdict)}"
                    )
                )
            );
        return $"onset\tduration\ttrial_type{(withCandidates ? "\tdistance\tthreshold\tverdict" : "")}\n"
            + string.Concat(
                switches
                    .Concat(candidates)
                    .OrderBy(row => row.OnsetSeconds)
                    .Select(row => FormattableString.Invariant($"{row.OnsetSeconds:0.######}\t{row.Cells}\n"))
            );
    }

    /// <summary>Keeps a user's label one cell of text: quoted if it holds separators, and marked if a spreadsheet would run it as a formula.</summary>
    internal static string Cell(string text)
    {
        if (
            text is ['=' or '+' or '-' or '@', ..]
            && !double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out _)
        )
        {
            text = '\'' + text;
        }

        return text.AsSpan().ContainsAny("\t\r\n\"") ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
    }
}
