using EegFoundation.Decoding.Decoders;
using EegFoundation.Decoding.Fitting;
using EegFoundation.Decoding.Layouts;
using EegFoundation.Evaluation;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Decoding;

/// <summary>
/// Linear models on several views of a window, blended and calibrated on left-out groups of the training data. It predicts on any
/// montage and knows what score to expect. Immutable; threads may share it.
/// </summary>
public sealed partial class EegDecoder
{
    private EegDecoder(DecoderRecord record, IReadOnlyDictionary<string, IView> views)
    {
        string[] Missing(Ensemble ensemble) =>
            [
                .. record
                    .Members.Where((_, i) => ensemble.Blends.Any(blend => blend.Weights[i] > 0))
                    .Select(member => member.View)
                    .Except(views.Keys),
            ];
        string[] missing = Missing(record.Ensembles[0]);
        string absent =
            $"The view {Wording.Some(missing)} is not at hand: an encoder's needs the package EegFoundation.Onnx, "
            + "or EegFoundation and libtorch, and one of your own must be passed to Load.";
        var usable =
            record.Ensembles.FirstOrDefault(ensemble => Missing(ensemble).Length == 0) ?? throw new EegDataException(absent);
        (Record, Task, Scorer) = (record, new(record.Task), new(record, usable, views));
        Warnings =
            missing.Length == 0
                ? record.Cautions
                : [.. record.Cautions, $"{absent} The decoder uses its blend of the standard views instead."];
    }

    /// <summary>What it predicts.</summary>
    public EegTask Task { get; }

    /// <summary>The preprocessing that it expects.</summary>
    public Recipe Recipe => Record.Recipe;

    /// <summary>The score to expect on unseen data.</summary>
    public Estimate Estimate => Scorer.Ensemble.Estimate;

    /// <summary>
    /// Each view's share of the blend on the commonest layout, the largest first. A view with none is not computed.
    /// </summary>
    public IReadOnlyList<KeyValuePair<string, double>> Shares =>
        Scorer.Ensemble.Blends.OrderBy(blend => blend.Layout ?? int.MaxValue).First() is var main
            ?
            [
                .. Record
                    .Members.Zip(main.Shares)
                    .Where(each => (each.First.Layout ?? main.Layout) == main.Layout)
                    .AggregateBy(each => each.First.View, 0.0, (sum, each) => sum + each.Second)
                    .OrderByDescending(each => each.Value),
            ]
            : [];

    /// <summary>Whether it centres each person on their own windows.</summary>
    public bool Aligns => Record.Aligns;

    /// <summary>Whether labels belong to whole recordings or people, so that <see cref="Decide"/> applies.</summary>
    public bool DecidesWholes => Record.Wholes != Wholes.None;

    /// <summary>Everyone whose data it has seen, also in an encoder's pretraining.</summary>
    public IReadOnlyList<string> SeenSubjects => Record.TrainedOn.Subjects;

    /// <summary>What a user should know before trusting <see cref="Estimate"/>.</summary>
    public IReadOnlyList<string> Warnings { get; }

    internal DecoderRecord Record { get; }

    internal Scorer Scorer { get; }

    internal ReadingMemory Memory => new(Record.Inputs);

    /// <summary>Whether a folder holds a decoder rather than a network's checkpoint.</summary>
    public static bool IsDecoder(string folder) => DecoderFolder.Holds(folder);

    /// <summary>Refuses a folder that <see cref="Save"/> would refuse, before the work of a fit.</summary>
    internal static void RequireFree(string folder, bool overwrite) => DecoderFolder.RequireFree(folder, overwrite);

    /// <summary>
    /// Opens a decoder's folder. With neither libtorch nor EegFoundation.Onnx, one that has an encoder's view uses its other
    /// views, and <see cref="Warnings"/> says so.
    /// </summary>
    /// <param name="folder">What <see cref="Save"/> wrote.</param>
    /// <param name="views">Views of your own that it was fitted with.</param>
    /// <exception cref="EegDataException">It is damaged or of a later format, or none of its views is at hand.</exception>
    public static EegDecoder Load(string folder, params IEnumerable<IView> views)
    {
        var record = DecoderFolder.Read(folder);
        var stored = record
            .ViewFolders.ExceptBy(views.Select(view => view.Name), each => each.Key)
            .Select(each => EncoderViews.Restore(each.Key, Path.Combine(folder, each.Value)))
            .OfType<IView>();
        return new(
            record,
            views.Concat(stored).Concat(StandardViews.All).DistinctBy(view => view.Name).ToDictionary(view => view.Name)
        );
    }

    /// <summary>Writes it into a folder, whole or not at all.</summary>
    /// <exception cref="EegDataException">
    /// The folder holds a model, and that is no decoder or <paramref name="overwrite"/> is false.
    /// </exception>
    public void Save(string folder, bool overwrite = false)
    {
        var used = Record.Members.Where(member => member.Weights.Length > 0).Select(member => member.View).ToHashSet();
        if (Record.ViewFolders.Keys.Except(Scorer.Views.Keys).ToArray() is [_, ..] lost)
        {
            throw new EegDataException(
                $"The view {Wording.Some(lost)} was not loaded, and saving would lose it. Copy the decoder's folder instead."
            );
        }

        DecoderFolder.Write(
            folder,
            Record,
            Scorer.Views.Values.OfType<IStoredView>().Where(view => used.Contains(view.Name)),
            overwrite
        );
    }

    /// <summary>Preprocesses a raw recording as the training data were. The result tells what became of each channel.</summary>
    public PreparedRecording Prepare(Recording recording, ChannelSelection? channels = null) =>
        Memory.Prepare(recording, Recipe, channels);

    /// <summary>In words, how it treats a montage that is not one of its layouts; null for one that is.</summary>
    /// <exception cref="EegDataException">It cannot work on the montage.</exception>
    public string? UseOf(Montage montage)
    {
        if (Scorer.BlendFor(montage).Layout is not { } index)
        {
            return Scorer.Layouts.Length == 0
                ? null
                : "has no models for these channels and uses the views that take any montage, so expect a lower score and less exact probabilities";
        }

        var layout = Scorer.Layouts[index].Montage;
        int[] sources = Layout.Sources(layout, montage);
        string[] filled = [.. layout.Where((_, channel) => sources[channel] < 0).Select(channel => channel.Name)];
        return filled.Length > 0 ? $"fills in {Wording.Some(filled)} from the other channels"
            : montage.Count > layout.Count ? $"has models for {layout.Count} of the {montage.Count} channels"
            : null;
    }

    /// <summary>
    /// Reads a raw file as the training files were read, and predicts as <see cref="Predict(Recording)"/> does.
    /// </summary>
    public IReadOnlyList<Prediction> Predict(string path) => Predict(Memory.Open(path, given: null).Recording);

    /// <summary>
    /// Predicts at the task's events if it has any, and otherwise for consecutive windows. The recording may have any montage.
    /// </summary>
    /// <exception cref="EegDataException">The recording lacks those events, or has no usable window.</exception>
    public IReadOnlyList<Prediction> Predict(Recording recording) => Predict(WindowsOf(Prepare(recording)));

    /// <summary>Predicts for each epoch, in order.</summary>
    /// <exception cref="EegDataException">They have another length than in training, or one has no sound channel.</exception>
    public IReadOnlyList<Prediction> Predict(EegEpochs epochs) => Predict(epochs.Windows(Recipe));

    /// <summary>Predicts for each window.</summary>
    /// <param name="windows">Of the task's length.</param>
    /// <param name="alignOn">
    /// For an aligned decoder, further windows of the one person whose windows these are. Without them each subject is centred on
    /// their own.
    /// </param>
    /// <exception cref="EegDataException">A window has another recipe or length, or alignment would remove the label.</exception>
    public IReadOnlyList<Prediction> Predict(IReadOnlyList<Window> windows, IReadOnlyList<Window>? alignOn = null) =>
        PredictAndDecide(windows, alignOn).Predictions;

    /// <summary>
    /// One answer for each recording or person among the windows, whichever the labels belonged to in training.
    /// </summary>
    /// <exception cref="EegDataException">
    /// Labels belong to windows, or as for <see cref="Predict(IReadOnlyList{Window}, IReadOnlyList{Window})"/>.
    /// </exception>
    public IReadOnlyList<Decision> Decide(IReadOnlyList<Window> windows, IReadOnlyList<Window>? alignOn = null) =>
        DecidesWholes
            ? PredictAndDecide(windows, alignOn).Decisions
            : throw new EegDataException(
                "The decoder's labels change within a recording, so there is nothing to decide for a whole one. Predict instead."
            );

    /// <summary>The windows that <see cref="Predict(Recording)"/> takes.</summary>
    /// <exception cref="EegDataException">The recording lacks the task's events, or has no usable window.</exception>
    public IReadOnlyList<Window> WindowsOf(PreparedRecording recording) =>
        Task.IsEventLocked ? [.. Task.ExamplesIn(recording).Select(example => example.Window)]
        : recording.Windows(Task.WindowSeconds) is [_, ..] windows ? windows
        : throw new EegDataException(
            $"{recording.Source} has no sound stretch of {Numbers.Write(Task.WindowSeconds)} s. Give a longer recording."
        );

    /// <summary>Scores it on examples of its task.</summary>
    /// <exception cref="EegDataException">The examples have other classes, or another recipe or length.</exception>
    public Scores Evaluate(ExampleSet examples)
    {
        Scores.RequireLabelsOf(Task, examples);
        examples = examples.InTermsOf(Task);
        var scored = Centre(Read([.. examples.Select(example => example.Window)]), index => examples[index].Subject);
        return new Scores(examples, [.. examples.Select(example => example.Window).Zip(scored, Interpret)])
        {
            Decisions = Pool(examples, scored, labelled: true),
        }.NoteSeen(examples, Record.TrainedOn);
    }

    /// <summary>Starts a live stream at time 0.</summary>
    /// <param name="labels">The channels of every chunk.</param>
    /// <param name="samplingRateHz">Their rate.</param>
    /// <param name="strideSeconds">From one window's start to the next; by default their length.</param>
    /// <param name="channels">Which of the labels to use.</param>
    /// <exception cref="EegDataException">
    /// It was fitted on shards whose filters need later samples, or it cannot use these channels.
    /// </exception>
    public StreamingDecoder Stream(
        IReadOnlyList<string> labels,
        double samplingRateHz,
        double? strideSeconds = null,
        ChannelSelection? channels = null
    ) => new(this, labels, samplingRateHz, strideSeconds ?? Task.WindowSeconds, channels);

    internal (Prediction[] Predictions, Decision[] Decisions) PredictAndDecide(
        IReadOnlyList<Window> windows,
        IReadOnlyList<Window>? alignOn
    )
    {
        var scored = Score(windows, alignOn);
        Example[] unlabelled = [.. windows.Select(window => new Example(window, 0, window.Recording.Subject))];
        return ([.. windows.Zip(scored, Interpret)], Pool(unlabelled, scored, labelled: false));
    }

    internal bool HasEvents(PreparedRecording recording) =>
        Task.IsEventLocked && EventNames.Find(recording.Events, Task.Definition.Events!.Keys).Any();

    private Prediction Interpret(Window window, Scored scored) =>
        new(window, Scorer.Interpret(scored.Outputs, scored.Blend.Sharpness));

    private Decision[] Pool(IReadOnlyList<Example> examples, Scored[] scored, bool labelled) =>
        [
            .. Record
                .Wholes.Pool(examples, Enumerable.Range(0, examples.Count), index => scored[index].Outputs)
                .Select(whole => new Decision(
                    whole.Name,
                    whole.Windows,
                    Scorer.Interpret(whole.Scores, Scorer.Ensemble.WholeSharpness)
                )
                {
                    Target = labelled ? whole.Target : null,
                }),
        ];

    private Scored[] Score(IReadOnlyList<Window> windows, IReadOnlyList<Window>? alignOn)
    {
        Check.That(
            alignOn is null || Aligns,
            "left out unless the decoder was fitted with alignment",
            alignOn?.Count,
            "The windows to align on"
        );
        Window[] all = [.. windows, .. alignOn ?? []];
        string PersonOf(int index) => alignOn is null ? all[index].Recording.Subject : "";
        var alone = Enumerable
            .Range(0, all.Length)
            .GroupBy(PersonOf, index => all[index].Recording)
            .FirstOrDefault(recordings => Aligns && DecidesWholes && recordings.DistinctBy(each => each.Identity).Count() == 1);
        return alone is null
            ? Centre(Read(all), PersonOf)[..windows.Count]
            : throw new EegDataException(
                $"The decoder centres each person on their own signal, and {alone.First().Source} has one label throughout, which that would "
                    + "remove. Give the person's other recordings too (--align-on)."
            );
    }

    private Scored[] Read(IReadOnlyList<Window> windows)
    {
        RequireFit(windows);
        return Scorer.Score(windows);
    }

    private void RequireFit(IReadOnlyList<Window> windows)
    {
        foreach (var window in windows.DistinctBy(window => (window.Recording, window.SampleCount)))
        {
            if (!window.Recording.Recipe.IsCompatibleWith(Recipe))
            {
                throw new EegDataException(
                    $"The decoder expects the recipe {Recipe}, but {window.Recording.Source} was prepared with {window.Recording.Recipe}. Give the raw recordings."
                );
            }

            if (window.SampleCount != Math.Round(Task.WindowSeconds * Recipe.SamplingRateHz))
            {
                throw new EegDataException(
                    FormattableString.Invariant(
                        $"The decoder takes windows of {Task.WindowSeconds:0.###} s, but {window} lasts {window.DurationSeconds:0.###} s. Cut it as in training."
                    )
                );
            }
        }
    }

    private Scored[] Centre(Scored[] scored, Func<int, string> personOf)
    {
        foreach (var person in Enumerable.Range(0, Aligns ? scored.Length : 0).GroupBy(personOf))
        {
            var alignment = new Alignment(Scorer);
            foreach (int index in person)
                alignment.Add(scored[index]);
            foreach (int index in person)
                scored[index] = alignment.Centre(scored[index]);
        }

        return scored;
    }
}
