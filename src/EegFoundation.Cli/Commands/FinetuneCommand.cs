using System.CommandLine;
using EegFoundation.Cli.Arguments;
using EegFoundation.Cli.Output;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Cli.Commands;

internal sealed class FinetuneCommand : ToolCommand
{
    private const string Subject = "subject";
    private const string Recording = "recording";
    private const string Time = "time";

    // A fifth of fewer subjects ranks epochs by chance, and is missed in training.
    private const int FewestGroupsToValidate = 25;

    private readonly Option<string> _checkpoint = Flags.Checkpoint(required: false);
    private readonly Option<string> _model = Flags.OneOf("--model", "Start from random weights instead.", ModelCatalog.Names);
    private readonly DataFlags _data = new();
    private readonly TuningFlags _tuning = new(Flags.CheckpointOut());
    private readonly UnknownChannelFlags _unknown = new();
    private readonly Option<int[]> _split = Flags.Parsed(
        "--split",
        "Training, validation and test shares. Default: 4:1:0, or 1:0:0 with under 25 subjects.",
        "T:V:T",
        "three whole numbers like 3:1:1",
        ParseSplit
    );
    private readonly Option<string> _splitBy = Flags.OneOf(
        "--split-by",
        "What is kept whole, or time for blocks of each recording. Default: subject, unless the task pools them.",
        [Subject, Recording, Time]
    );
    private readonly Option<int?> _fold = Flags.Integer(
        "--fold",
        "Test on this benchmark fold of the task, and train on the others.",
        least: 0
    );
    private readonly Option<string[]> _holdOut = Flags.HoldOut("Test on these subjects, and train on the others.");

    public FinetuneCommand()
        : base("finetune", "Train a model for a task.") =>
        Declare(
            [
                _checkpoint,
                _model,
                _data.Paths,
                .. _tuning.Options,
                .. _unknown.Options,
                _split,
                _splitBy,
                _fold,
                _holdOut,
                .. _data.Reading,
            ]
        );

    public override bool SharesWork => true;

    public override int Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        parsed.ExactlyOne(_checkpoint, _model);
        parsed.AtMostOne(_fold, _holdOut);
        var tuning = _tuning.Read(parsed, parsed.Has(_model), terminal);
        var (task, options, logistic) = (tuning.Task, tuning.Options with { Ranks = Ranks }, tuning.LogisticC is not null);
        if (logistic && options.Resume)
            throw new UsageException("--logistic and --resume cannot be used together.");
        if (logistic && Ranks.Count > 1)
            throw new UsageException("--logistic takes no steps that ranks could share. Run it without the launcher.");

        using var opened = parsed.GetValue(_checkpoint) is { } folder
            ? _unknown.Apply(parsed, ModelFlags.Open(folder, terminal))
            : null;
        var recipe = opened?.Recipe ?? tuning.Preset(parsed.GetValue(_model)!).Recipe;
        var corpus = _data.Load(parsed, recipe with { Targets = PretrainingTargets.None }, terminal, cancellation, Ranks);
        if (opened?.Task is not null)
        {
            terminal.Warn(
                [
                    "The checkpoint's head is replaced by a new one. To keep what it knows and adapt it to a person, use eegfm calibrate.",
                ]
            );
        }

        var examples = TaskFlags.Examples(parsed, task, corpus, terminal);
        terminal.Warn(examples.Warnings);
        var split = Split(parsed, examples, options.Seed, logistic);
        terminal.Note(
            $"Training on {Describe(split.Training)}; validating on {Describe(split.Validation)}; testing on {Describe(split.Test)}"
        );
        if (split is { Validation: null, Test: null })
            terminal.Note("Nothing is held out, so this run gives no score. Use --split 3:1:1 for one.");

        using var created = parsed.GetValue(_model) is { } name
            ? _unknown.Apply(parsed, EegModel.Create(tuning.Preset(name), options.Seed, corpus.Recipe))
            : null;
        var start = opened ?? created!;
        using var tuned = logistic
            ? FitLogistic(start, split, tuning, terminal)
            : FineTuner.RunAsync(start, split, options, new TrainingDisplay(terminal), cancellation).GetAwaiter().GetResult();
        ModelDisplay.WarnOfChannelUse(terminal, tuned, split.Training.Select(example => example.Window.Recording));
        ModelDisplay.ShowSaved(terminal, tuned, options.OutputFolder!);
        if (split.Test is { } test && Ranks.Rank == 0)
        {
            var scores = tuned.Evaluate(test);
            tuned.SaveScores(options.OutputFolder!, scores);
            ScoreDisplay.Show(terminal, task, scores, asJson: false);
        }

        return 0;
    }

    private static EegModel FitLogistic(EegModel start, DataSplit split, Tuning tuning, Terminal terminal)
    {
        start.MoveTo(tuning.LogisticBackend);
        ModelDisplay.NoteFallback(terminal, start.Backend);
        var fitted = LogisticProbe.Fit(start, split.Training, tuning.LogisticC!.Value);
        fitted.Save(tuning.Options.OutputFolder!, tuning.Options.Overwrite);
        return fitted;
    }

    private DataSplit Split(ParseResult parsed, ExampleSet examples, int seed, bool logistic)
    {
        int[]? shares = parsed.Has(_split) ? parsed.GetValue(_split) : null;
        ExampleSet? foldTest = null;
        if (parsed.Has(_fold) || parsed.Has(_holdOut))
        {
            if (shares?[2] > 0)
                throw new UsageException("With --fold or --hold-out, that is the test part: give --split a test share of 0.");
            (examples, foldTest) = parsed.GetValue(_fold) is { } fold
                ? examples.Fold(fold)
                : examples.HoldOut(parsed.GetValue(_holdOut)!);
        }

        string unit = parsed.GetValue(_splitBy) ?? (examples.Task.PoolsSubjects ? Recording : Subject);
        bool bySubject = unit == Subject;
        int groups = bySubject ? examples.Subjects.Count : examples.DistinctBy(example => example.Window.Recording).Count();
        if (logistic && shares?[1] > 0)
            throw new UsageException("--logistic has no epochs to choose between: give --split a validation share of 0.");
        shares ??= [4, groups >= FewestGroupsToValidate && !logistic ? 1 : 0, 0];
        var split =
            bySubject ? examples.SplitBySubject(shares[0], shares[1], shares[2], seed)
            : unit == Time ? examples.SplitByTime(shares[0], shares[1], shares[2])
            : examples.SplitByRecording(shares[0], shares[1], shares[2], seed);
        return foldTest is null ? split : new(split.Training, split.Validation, foldTest, splitsRecordings: unit == Time);
    }

    private static string Describe(ExampleSet? part) =>
        part is null
            ? "none"
            : $"{part.Count} examples of {Wording.Count(part.Subjects.Count, part.All(example => example.HasKnownSubject) ? "subject" : "recording")}";

    private static int[]? ParseSplit(string text) =>
        text.Split(':').Select(share => int.TryParse(share, out int n) ? n : -1).ToArray() is [> 0, >= 0, >= 0] shares
            ? shares
            : null;
}
