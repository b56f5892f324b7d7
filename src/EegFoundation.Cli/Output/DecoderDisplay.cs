using EegFoundation.Decoding;
using EegFoundation.Evaluation;
using EegFoundation.Reports;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Cli.Output;

internal static class DecoderDisplay
{
    /// <summary>With its scores on a test part, if there is one.</summary>
    public static void Show(Terminal terminal, EegDecoder decoder, bool asJson, Scores? test = null)
    {
        terminal.Warn(decoder.Warnings);
        var estimate = decoder.Estimate;
        if (asJson)
        {
            terminal.Json(
                new
                {
                    Kind = "decoder",
                    Recipe = decoder.Recipe.Name,
                    WindowS = decoder.Task.WindowSeconds,
                    Task = decoder.Task.Name,
                    decoder.Task.Classes,
                    Aligned = decoder.Aligns,
                    decoder.Record.Examples,
                    Estimate = new
                    {
                        estimate.Metric,
                        estimate.Score,
                        estimate.Low,
                        estimate.High,
                        estimate.Chance,
                        AboveChance = estimate.IsAboveChance,
                        Unit = estimate.Unit.ToString().ToLowerInvariant(),
                        estimate.Groups,
                        estimate.Auroc,
                        estimate.DecisionScore,
                    },
                    Shares = decoder.Shares.ToDictionary(),
                    Layouts = decoder.Scorer.Layouts.Select(layout => layout.Montage.Select(channel => channel.Name)),
                    Subjects = decoder.SeenSubjects,
                    decoder.Warnings,
                    Test = test is null ? null : ScoreDisplay.ToJson(decoder.Task, test),
                }
            );
            return;
        }

        terminal.Result($"{estimate}");
        terminal.Result(string.Join(' ', DecoderReport.Details(decoder).Append(DecoderReport.Summary(decoder))));
        string[][] shares = DecoderReport.Shares(decoder);
        terminal.Table(shares[0], shares[1..]);
        if (test is not null)
            ScoreDisplay.Show(terminal, decoder.Task, test, asJson: false);
    }

    /// <summary>Tells once for each layout which channels the decoder does not take as they are.</summary>
    public static void WarnOfChannelUse(Terminal terminal, EegDecoder decoder, IEnumerable<PreparedRecording> recordings)
    {
        foreach (var montage in recordings.Select(recording => recording.Montage).Distinct())
        {
            if (decoder.UseOf(montage) is { } use)
                terminal.Warn([$"On the layout {montage.Id}, the decoder {use}."]);
        }
    }
}
