using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Formats;
using EegFoundation.Signals.Simulation;

namespace EegFoundation.Benchmarks;

/// <summary>Simulated people in a P300 experiment. The montages of the three folders share no electrode.</summary>
internal static class SimulatedP300
{
    private static readonly (string Folder, string Labels, int People)[] Groups =
    [
        ("p300-training", "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2", 6),
        ("p300-training", "AFz FC5 FCz FC6 CP3 CP4 POz Oz", 6),
        ("p300-validation", "F5 F6 FC3 FC4 C1 C2 CP5 CPz CP6 P5 P6 PO1 PO2 Iz", 2),
        ("p300-test", "AF3 AF4 F1 F2 FC1 FC2 C5 C6 CP1 CP2 P1 P2 PO7 PO3 PO4 PO8", 4),
    ];

    public static void Write(string root)
    {
        foreach (var (seed, (folder, labels, _)) in Groups.SelectMany(group => Enumerable.Repeat(group, group.People)).Index())
        {
            var options = new SimulationOptions
            {
                Montage = Montage.FromLabels(labels.Split(' ')),
                Seed = seed,
                Seconds = 180,
                TargetShare = 0.25,
                TrialSeconds = 1.2,
            };
            EdfWriter.Write(
                EegSimulator.Simulate(options),
                Path.Combine(Directory.CreateDirectory(Path.Combine(root, folder)).FullName, $"sub-{seed}.edf")
            );
        }
    }
}
