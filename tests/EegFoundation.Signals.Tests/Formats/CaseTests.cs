using System.Text.Json;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Formats;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Tests.Formats;

/// <summary>Files like those that users reported, each with its right values.</summary>
public class CaseTests
{
    [SkippableFact]
    public void Every_reported_case_gives_its_right_values()
    {
        string root = Outside.Data("cases");
        Skip.IfNot(Directory.Exists(root), "The test data folder has no cases.");
        using var all = new FluentAssertions.Execution.AssertionScope();

        foreach (string folder in Directory.GetDirectories(root))
        {
            using var scope = new FluentAssertions.Execution.AssertionScope(Path.GetFileName(folder));
            var report = JsonElement.Parse(File.ReadAllText(Path.Combine(folder, "case.json")));
            string[] command = report.As<string[]>("command");
            string? Flag(string name) => command.SkipWhile(word => word != name).ElementAtOrDefault(1);
            var options = new ReadOptions
            {
                SamplingRateHz = Numbers.Parse(Flag("--rate")),
                Labels = Flag("--channel-names")?.Split(','),
                Stream = Flag("--stream"),
                Unit = UserCorrections.ParseUnit(Flag("--unit")),
            };
            string path = Path.Combine(folder, report.As<string>("file"));
            var paths = Directory.Exists(path) ? RecordingFolder.Find(path) : [path];
            var right = report.GetProperty("right");

            if (right.TryGetProperty("either", out var either) && either.ValueKind == JsonValueKind.String)
            {
                $"{paths.Count(each => Recipe.Hear.Apply(Recording.Open(each)).SampleCount > 0)} recordings prepared"
                    .Should()
                    .Be(either.GetString());
            }
            else
            {
                Compare(Recording.Open(paths[0], options), either.ValueKind == JsonValueKind.Object ? either : right);
            }
        }
    }

    private static void Compare(Recording recording, JsonElement right)
    {
        var prepared = new Lazy<PreparedRecording>(() => Recipe.Hear.Apply(recording));
        var kinds = ChannelDictionary.Default.Resolve(recording.Signals.Select(signal => signal.Label));
        var eeg = recording
            .Signals.Index()
            .Where(s => s.Item.Unusable is null && (s.Item.Kind ?? kinds[s.Index].Kind) == ChannelKind.Eeg)
            .ToArray();
        var events = recording.EventsOnSampleClock;
        foreach (var entry in right.EnumerateObject())
        {
            object? actual = entry.Name switch
            {
                "rate_hz" => eeg[0].Item.SamplingRateHz,
                "sample_count" => eeg[0].Item.SampleCount,
                "eeg_channels" => eeg.Length,
                "channels" when entry.Value.ValueKind == JsonValueKind.Number => recording.Signals.Count,
                "labels" => recording.Signals.Select(signal => signal.Label),
                "first_channel_mean_uv" or "first_eeg_mean_uv" => recording.Read(eeg[0].Index).Average(value => (double)value),
                "segments" => recording.Segments.Count,
                "duration_s" => recording.Segments.Sum(segment => segment.DurationSeconds),
                "segments_onset_duration_s" => recording.Segments.Select(s => new[] { s.OnsetSeconds, s.DurationSeconds }),
                "segment_sample_counts_at_200hz" => prepared.Value.Segments.Select(segment => segment.SampleCount),
                "epochs" => recording.Epochs?.Count,
                "samples_per_epoch" => recording.Epochs?.SamplesPerEpoch,
                "tmin_s" => recording.Epochs?.StartSeconds,
                "event_count" or "trigger_count" => events.Count,
                "distinct_texts" => events.DistinctBy(e => e.Text).Count(),
                "texts_contain" => events.Select(e => e.Text.Split('/')[^1]),
                "texts" or "events" when entry.Value[0].ValueKind == JsonValueKind.String => events.Select(e => e.Text),
                "events" => events.Select(e => new object[] { e.OnsetSeconds, e.Text }),
                "triggers_sample_value" => events.Select(e =>
                    new[] { e.OnsetSeconds * eeg[0].Item.SamplingRateHz, Numbers.Parse(e.Text) }
                ),
                "electrodes" => prepared.Value.Montage.Select(channel => channel.Electrode.Name),
                "references" => prepared.Value.Montage.Select(channel => channel.Reference?.Name ?? ""),
                "first_position_m" => prepared.Value.Montage[0].Electrode.Position is var (x, y, z) ? new[] { x, y, z } : null,
                "masked_onset_duration_s" => prepared
                    .Value.Faults.Select(f => new[] { f.StartSample / 200.0, f.SampleCount / 200.0 })
                    .First(),
                "one_second_examples_at_go" => events.Count(e =>
                    e.Text == "go" && prepared.Value.WindowAt(e.OnsetSeconds, 1) is not null
                ),
                "rms_of_channel_mean_uv" => prepared.Value.ReadAll() is var rows
                    ? 100 * Samples.Rms(rows[0].Select((_, i) => rows.Average(row => row[i])))
                    : 0,
                _ => null,
            };
            if (actual is not null)
                Leaves(JsonSerializer.SerializeToElement(actual)).Should().Equal(Leaves(entry.Value), IsSame, entry.Name);
        }

        if (right.TryGetProperty("peak_uv_below", out var peak))
            (100.0 * prepared.Value.ReadAll().Max(row => row.Max(Math.Abs))).Should().BeLessThan(peak.GetDouble());
        if (right.TryGetProperty("warning", out _))
            recording.Warnings.Should().ContainMatch("All 3 events*\"cues\" lie outside*");
        if (right.TryGetProperty("message", out _))
            recording.Warnings.Should().ContainMatch("*line 2*#DIV/0!*");
    }

    private static IEnumerable<JsonElement> Leaves(JsonElement value) =>
        value.ValueKind == JsonValueKind.Array ? value.EnumerateArray().SelectMany(Leaves) : [value];

    private static bool IsSame(JsonElement ours, JsonElement theirs) =>
        theirs.ValueKind == JsonValueKind.Number
            ? Math.Abs(ours.GetDouble() - theirs.GetDouble()) < 1e-3
            : ours.GetString() == theirs.GetString();
}
