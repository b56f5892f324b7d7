using System.CommandLine;
using EegFoundation.Cli.Arguments;
using EegFoundation.Cli.Output;
using EegFoundation.Encoders;
using EegFoundation.Runtime;
using EegFoundation.Signals.Datasets;

namespace EegFoundation.Cli.Commands;

internal sealed class FinetuneCommand : ToolCommand
{
    private const string Subject = "subject";
    private const string Recording = "recording";

    // A fifth of fewer subjects ranks epochs by chance, and is missed in training.
    private const int FewestGroupsToValidate = 25;

    private readonly Option<string> _checkpoint = Flags.Checkpoint(required: false);
    private readonly Option<string> _model = Flags.OneOf("--model", "Start from random weights instead.", ModelCatalog.Names);
    private readonly Option<string[]> _data = Flags.Data();
    private readonly TaskFlags _task = new();
    private readonly Option<bool> _probe = new("--probe") { Description = "Freeze the encoder and train the head alone." };
    private readonly Option<bool> _unfreeze = new("--unfreeze") { Description = "Train the encoder too in --segment." };
    private readonly UnknownChannelFlags _unknown = new();
    private readonly Option<bool> _logistic = new("--logistic")
    {
        Description = "Freeze the encoder and solve a logistic regression on its pooled vectors.",
    };
    private readonly Option<double?> _c = Flags.Positive(
        "--logistic-c",
        "The inverse of the regression's penalty. Default: 0.1.",
        "C"
    );
    private readonly Option<Readout?> _readout = Flags.Choice<Readout>(
        "--readout",
        "How the head reads the encoder. Default: the model's usual way."
    );
    private readonly Option<int[]> _split = Flags.Parsed(
        "--split",
        "Training, validation and test shares. Default: 4:1:0, or 1:0:0 with under 25 subjects.",
        "T:V:T",
        "three whole numbers like 3:1:1",
        ParseSplit
    );
    private readonly Option<string> _splitBy = Flags.OneOf(
        "--split-by",
        "What is kept whole. Default: subject, unless the task pools them.",
        [Subject, Recording]
    );
    private readonly Option<int?> _fold = Flags.Integer(
        "--fold",
        "Test on this benchmark fold of the task, and train on the others.",
        least: 0
    );
    private readonly TrainingFlags _training = new();

    public FinetuneCommand()
        : base("finetune", "Train a model for a task.") =>
        Declare([
            _checkpoint,
            _model,
            _data,
            .. _task.Options,
            _probe,
            _logistic,
            _c,
            _readout,
            _unfreeze,
            .. _unknown.Options,
            _split,
            _splitBy,
            _fold,
            .. _training.Options,
        ]);

    public override bool SharesWork => true;

    public override int Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        parsed.ExactlyOne(_checkpoint, _model);
        parsed.Needs(_unfreeze, _task.Segment);
        parsed.AtMostOne(_unfreeze, _probe);
        parsed.Needs(_c, _logistic);
        if (parsed.GetValue(_logistic) && Ranks.Count > 1)
            throw new UsageException("--logistic takes no steps that ranks could share. Run it without the launcher.");
        foreach (var other in _training.OfSteps.Append(_probe).Append(_readout).Append(_task.Segment))
            parsed.AtMostOne(_logistic, other);
        string[] sections =
        [
            .. parsed.GetValue(_logistic) ? Array.Empty<string>() : ["training"],
            .. parsed.Has(_model) ? ["model"] : Array.Empty<string>(),
            .. parsed.Has(_task.Segment) ? ["segmentation"] : Array.Empty<string>(),
        ];
        var settings = _training.Settings(parsed, sections);
        var task = _task.Task(parsed, settings);
        var defaults =
            parsed.GetValue(_task.Segment) ? FineTuningOptions.Segmentation with { FreezeEncoder = !parsed.GetValue(_unfreeze) }
            : parsed.GetValue(_probe) ? FineTuningOptions.LinearProbe
            : new FineTuningOptions();
        var options = _training.Apply(parsed, settings, defaults);
        options = options with { Readout = parsed.GetValue(_readout) ?? options.Readout, Ranks = Ranks };

        var corpus = Corpus.Open(Flags.Paths(parsed.GetRequiredValue(_data)));
        var examples = task.Examples(corpus);
        terminal.Warn(examples.Warnings);
        var split = Split(parsed, examples, options.Seed);
        terminal.Note(
            $"Training on {Describe(split.Training)}; validating on {Describe(split.Validation)}; testing on {Describe(split.Test)}"
        );
        if (split is { Validation: null, Test: null })
            terminal.Note("Nothing is held out, so this run gives no score. Use --split 3:1:1 for one.");

        var preset = parsed.GetValue(_model) is { } name ? ModelCatalog.Preset(name) : null;
        using var start = _unknown.Apply(parsed, preset is null
            ? ModelFlags.Open(parsed.GetValue(_checkpoint)!, terminal)
            : EegModel.Create(settings?.Apply("model", preset) ?? preset, options.Seed, corpus.Recipe));
        using var tuned = parsed.GetValue(_logistic)
            ? FitLogistic(start, split, options, terminal, parsed.GetValue(_c))
            : FineTuner.RunAsync(start, split, options, new TrainingDisplay(terminal), cancellation).GetAwaiter().GetResult();
        ModelDisplay.WarnOfChannelUse(terminal, tuned, split.Training.Select(example => example.Window.Recording));
        ModelDisplay.ShowSaved(terminal, tuned, options.OutputFolder!);
        if (split.Test is { } test && Ranks.Rank == 0)
            ScoreDisplay.Show(terminal, task, tuned.Evaluate(test), asJson: false);
        return 0;
    }

    private static EegModel FitLogistic(EegModel start, DataSplit split, FineTuningOptions options, Terminal terminal, double? c)
    {
        start.MoveTo(Backend.Select(options.Device, options.Precision == Precision.Auto ? Precision.Fp32 : options.Precision));
        ModelDisplay.NoteFallback(terminal, start.Backend);
        var fitted = c is null ? LogisticProbe.Fit(start, split.Training) : LogisticProbe.Fit(start, split.Training, c.Value);
        fitted.Save(options.OutputFolder!, options.Overwrite);
        return fitted;
    }

    private DataSplit Split(ParseResult parsed, ExampleSet examples, int seed)
    {
        int[]? shares = parsed.Has(_split) ? parsed.GetValue(_split) : null;
        ExampleSet? foldTest = null;
        if (parsed.GetValue(_fold) is { } fold)
        {
            if (shares?[2] > 0)
                throw new UsageException("With --fold, the fold is the test part: give --split a test share of 0.");
            (examples, foldTest) = examples.Fold(fold);
        }

        bool bySubject = (parsed.GetValue(_splitBy) ?? (examples.Task.PoolsSubjects ? Recording : Subject)) == Subject;
        int groups = bySubject ? examples.Subjects.Count : examples.DistinctBy(example => example.Window.Recording).Count();
        if (parsed.GetValue(_logistic) && shares?[1] > 0)
            throw new UsageException("--logistic has no epochs to choose between: give --split a validation share of 0.");
        shares ??= [4, groups >= FewestGroupsToValidate && !parsed.GetValue(_logistic) ? 1 : 0, 0];
        var split = bySubject
            ? examples.SplitBySubject(shares[0], shares[1], shares[2], seed)
            : examples.SplitByRecording(shares[0], shares[1], shares[2], seed);
        return new(split.Training, split.Validation, foldTest ?? split.Test);
    }

    private static string Describe(ExampleSet? part) =>
        part is null ? "none" : $"{part.Count} examples of {part.Subjects.Count} subjects";

    private static int[]? ParseSplit(string text) =>
        text.Split(':').Select(share => int.TryParse(share, out int n) ? n : -1).ToArray() is [> 0, >= 0, >= 0] shares
            ? shares
            : null;
}
