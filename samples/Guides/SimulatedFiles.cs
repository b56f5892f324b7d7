using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Formats;
using EegFoundation.Signals.Recordings;
using EegFoundation.Signals.Simulation;

namespace EegFoundation.Samples;

/// <summary>The files that the guides read, all simulated, in the current folder.</summary>
internal static class SimulatedFiles
{
    // A weak cue, so that scores are as imperfect as real ones.
    private static readonly SimulationOptions Hands = new()
    {
        Montage = Montage.FromLabels("Fz FC3 FC4 C3 Cz C4 Pz Oz".Split(' ')),
        Seconds = 90,
        Desynchronisation = 0.45,
    };

    public static void Write()
    {
        foreach (int person in Enumerable.Range(1, 6))
            Write($"recordings/sub-0{person}.edf", Hands with { Seed = person });
        WriteRuns();
        WriteCohort();
        WriteHeadset();
    }

    /// <summary>
    /// Two parts of one simulation, since each has a head of its own. This person's electrode C4 picks up less.
    /// </summary>
    private static void WriteRuns()
    {
        var whole = EegSimulator.Simulate(Hands with { Seed = 7, Seconds = 396 });
        string[] labels = [.. whole.Signals.Select(signal => signal.Label)];
        float[][] channels =
        [
            .. labels.Select((label, index) => Array.ConvertAll(whole.Read(index), value => label == "C4" ? value / 2 : value)),
        ];
        foreach (var (run, from, to) in new[] { (1, 0, 96), (2, 96, 396) })
        {
            var cues = whole
                .Annotations.Where(cue => cue.OnsetSeconds >= from && cue.OnsetSeconds < to)
                .Select(cue => cue with { OnsetSeconds = cue.OnsetSeconds - from });
            EdfWriter.Write(
                Recording.FromSamples(labels, [.. channels.Select(samples => samples[(250 * from)..(250 * to)])], 250, cues),
                $"sub-07_run-{run}.edf"
            );
        }
    }

    private static void WriteCohort()
    {
        var rows = new List<string> { "participant_id\tgroup" };
        foreach (int person in Enumerable.Range(10, 21))
        {
            bool isPatient = person % 2 == 0;
            var rest = Hands with
            {
                Seed = person,
                Seconds = 40,
                Desynchronisation = 0,
                RhythmMicrovolts = (isPatient ? 8 : 19) + person % 7,
            };
            Write(person == 30 ? "visit.edf" : $"cohort/sub-{person}/eeg/sub-{person}_task-rest_eeg.edf", rest);
            rows.Add($"sub-{person}\t{(isPatient ? "patient" : "control")}");
        }

        File.WriteAllLines("cohort/participants.tsv", rows[..^1]);
    }

    /// <summary>A table whose columns name no electrodes, in millivolts.</summary>
    private static void WriteHeadset()
    {
        var recording = EegSimulator.Simulate(
            Hands with
            {
                Montage = Montage.FromLabels(["C5", "C6", "CP3", "CP4"]),
                Seed = 8,
                Seconds = 180,
            }
        );
        float[][] channels = [.. recording.Signals.Select((_, channel) => recording.Read(channel))];
        var cues = recording
            .Annotations.Where(cue => cue.Text is "left" or "right")
            .ToDictionary(cue => (int)(250 * cue.OnsetSeconds), cue => cue.Text == "left" ? 1 : 2);
        var rows = channels[0]
            .Select(
                (_, i) =>
                    string.Join(',', channels.Select(channel => $"{channel[i] / 1000:0.00000}")) + $",{cues.GetValueOrDefault(i)}"
            );
        File.WriteAllLines("headset.csv", rows.Prepend("ch1,ch2,ch3,ch4,Marker"));
    }

    private static void Write(string path, SimulationOptions options) => EdfWriter.Write(EegSimulator.Simulate(options), path);
}
