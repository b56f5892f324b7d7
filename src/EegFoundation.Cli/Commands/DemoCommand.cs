using System.CommandLine;
using EegFoundation.Cli.Output;
using EegFoundation.Pretrained;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Formats;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Simulation;

namespace EegFoundation.Cli.Commands;

/// <summary>The whole job on simulated recordings, through the same public calls as a user's program.</summary>
internal sealed class DemoCommand : ToolCommand
{
    private const int SubjectsPerDevice = 4;
    private const double TrialSeconds = 2;
    private const string Marker = "simulated.txt";

    private static readonly (string Name, int RateHz, string Labels)[] TrainingDevices =
    [
        ("clinic", 256, "Fp1 Fp2 F7 F3 Fz F4 F8 T3 C3 Cz C4 T4 T5 P3 Pz P4 T6 O1 O2"),
        ("headset", 250, "Fz FC3 FC4 CP3 CP4 PO7 PO8 Oz"),
        ("cap", 500, "AF3 AF4 FC5 FC1 FC2 FC6 CP5 CP1 CP2 CP6 PO3 PO4"),
    ];

    private static readonly (string Name, int RateHz, string Labels) NewDevice = (
        "new",
        160,
        "AFz F5 F6 FCC3h FCC4h C5 C6 CCP3h CCP4h P1 P2 POz"
    );

    private readonly Option<string> _out = new("--out")
    {
        Description = "Keep the recordings, shards and models in this folder.",
        HelpName = "DIR",
    };

    public DemoCommand()
        : base("demo", "Run the whole job on simulated recordings, with no download.") => Declare(_out);

    public override int Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        string? kept = parsed.GetValue(_out);
        string folder = kept ?? Directory.CreateTempSubdirectory("eegfm-demo-").FullName;
        if (Directory.CreateDirectory(folder).EnumerateFileSystemInfos().Any() && !File.Exists(Path.Combine(folder, Marker)))
            throw new EegDataException($"{folder} holds other files. Give the demo an empty or new folder.");
        try
        {
            File.WriteAllText(Path.Combine(folder, Marker), "Everything in this folder was simulated by eegfm demo.\n");
            RunJobAsync(folder, terminal, cancellation).GetAwaiter().GetResult();
            terminal.Result(
                kept is null ? "Add --out DIR to keep the files." : $"The recordings, shards and models are in {kept}."
            );
            return 0;
        }
        finally
        {
            if (kept is null)
                Directory.Delete(folder, recursive: true);
        }
    }

    private static async Task RunJobAsync(string folder, Terminal terminal, CancellationToken cancellation)
    {
        string In(params string[] parts) => Path.Combine([folder, .. parts]);

        terminal.Result("1/5 Simulating left- and right-hand trials on four devices, as EDF. All data here are simulated.");
        int seed = 0;
        foreach (var (name, rate, labels) in TrainingDevices.Append(NewDevice))
        {
            var device = new SimulationOptions
            {
                Montage = Montage.FromLabels(labels.Split(' ')),
                SamplingRateHz = rate,
                TrialSeconds = TrialSeconds,
            };
            for (int i = 0; i < SubjectsPerDevice; i++)
            {
                var recording = EegSimulator.Simulate(device with { Seed = ++seed });
                EdfWriter.Write(recording, In("recordings", name, $"{recording.Subject}.edf"));
            }
        }

        var corpus = Corpus
            .Prepare(TrainingDevices.Select(d => In("recordings", d.Name)), Recipe.Foundation, In("shards"), cancellation: cancellation)
            .Corpus;
        terminal.Result($"2/5 Prepared {CorpusDisplay.Summary(corpus)}.");

        terminal.Result($"3/5 Loading {FoundationSmall.Name}, which was pretrained on real EEG from other devices.");
        using var pretrained = FoundationSmall.Load();
        pretrained.Save(In("pretrained"), overwrite: true);

        terminal.Result("4/5 Fine-tuning it to tell left from right.");
        var task = EegTask.FromEvents(new Dictionary<string, string> { ["left"] = "left", ["right"] = "right" }, 0, TrialSeconds);
        var fineTuning = new FineTuningOptions { OutputFolder = In("finetuned"), Overwrite = true };
        using var tuned = await FineTuner.RunAsync(
            pretrained,
            task.Examples(corpus).SplitBySubject(5, 1, 0),
            fineTuning,
            new TrainingDisplay(terminal),
            cancellation
        );

        terminal.Result(
            "5/5 Scoring new simulated subjects on a montage never seen in training: it shares no electrode with the others."
        );
        var unseen = Corpus
            .Prepare([In("recordings", NewDevice.Name)], Recipe.Foundation, In("shards-new"), cancellation: cancellation)
            .Corpus;
        ScoreDisplay.Show(terminal, task, tuned.Evaluate(task.Examples(unseen)), asJson: false);
        terminal.Result("These scores are on simulated data, which are much easier than real EEG.");
    }
}
