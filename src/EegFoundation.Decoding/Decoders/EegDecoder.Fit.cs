using EegFoundation.Decoding.Decoders;
using EegFoundation.Decoding.Fitting;
using EegFoundation.Decoding.Views;
using EegFoundation.Evaluation;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Decoding;

// The overloads differ in their first parameters, so no call can become ambiguous.
#pragma warning disable RS0026

public sealed partial class EegDecoder
{
    private const double ShortestSeconds = 0.1;

    /// <summary>Learns to tell events apart from a window after each.</summary>
    /// <param name="path">A folder of recordings or of shards, or one recording.</param>
    /// <param name="events">The texts of the events, which are the classes.</param>
    /// <param name="startSeconds">The window's start after the event; it may be negative.</param>
    /// <param name="endSeconds">The window's end after the event.</param>
    /// <param name="options">Null for the defaults.</param>
    /// <exception cref="EegDataException">A file cannot be read, or there are too few examples, classes or groups.</exception>
    public static EegDecoder Fit(
        string path,
        IEnumerable<string> events,
        double startSeconds,
        double endSeconds,
        DecoderOptions? options = null
    ) => FitPath(path, EegTask.FromEvents(events.Distinct().ToDictionary(text => text), startSeconds, endSeconds), options);

    /// <summary>Learns a class of whole recordings or people.</summary>
    /// <param name="path">A folder of recordings or of shards.</param>
    /// <param name="labelTable">As in <see cref="EegTask.FromLabelTable"/>, such as a BIDS participants.tsv.</param>
    /// <param name="column">The column of the labels.</param>
    /// <param name="windowSeconds">The length of the windows that each file is cut into.</param>
    /// <param name="options">Null for the defaults.</param>
    /// <exception cref="EegDataException">A file cannot be read, or there are too few examples, classes or groups.</exception>
    public static EegDecoder Fit(
        string path,
        string labelTable,
        string column,
        double windowSeconds,
        DecoderOptions? options = null
    ) => FitPath(path, EegTask.FromLabelTable(labelTable, windowSeconds, column), options);

    /// <summary>Learns the classes of epochs in memory.</summary>
    /// <typeparam name="TLabel">Such as text, whole numbers or an enum. A class is named by its label's text.</typeparam>
    /// <exception cref="EegDataException">There are too few examples, classes or groups.</exception>
    public static EegDecoder Fit<TLabel>(EegEpochs epochs, IReadOnlyList<TLabel> labels, DecoderOptions? options = null)
        where TLabel : notnull => FitExamples(epochs.Examples(labels, Recipe.Fit), options, true, default);

    /// <summary>Learns any task that labels windows, with the recipe of its examples.</summary>
    /// <exception cref="EegDataException">There are too few examples, classes or groups.</exception>
    public static EegDecoder Fit(ExampleSet examples, DecoderOptions? options = null, CancellationToken cancellation = default) =>
        FitExamples(examples, options, examples.Task.IsEventLocked, cancellation);

    /// <summary>As <see cref="Fit(string, string, string, double, DecoderOptions)"/>, for a number such as age.</summary>
    public static EegDecoder FitRegression(
        string path,
        string valueTable,
        string column,
        double windowSeconds,
        DecoderOptions? options = null
    ) => FitPath(path, EegTask.FromValueTable(valueTable, windowSeconds, column), options);

    /// <summary>Learns a number for each epoch in memory.</summary>
    /// <exception cref="EegDataException">There are too few examples or groups.</exception>
    public static EegDecoder FitRegression(EegEpochs epochs, IReadOnlyList<double> values, DecoderOptions? options = null) =>
        FitExamples(epochs.RegressionExamples(values, Recipe.Fit), options, isEventLocked: true, default);

    /// <summary>Refuses what cannot be fitted, without reading any signal.</summary>
    internal static (TrainingSet Set, string[] Cautions) Require(ExampleSet examples, DecoderOptions options)
    {
        Check.That(options.Reading is null, "left out unless a path is given", "set", nameof(options.Reading));
        Check.That(examples.Task.Segmentation is null, "one that labels windows", "a segmentation", "The task of a decoder");
        Check.That(
            examples.Task.WindowSeconds >= ShortestSeconds,
            $"at least {Numbers.Write(ShortestSeconds)} s",
            examples.Task.WindowSeconds,
            "The window's length"
        );
        Check.Positive(options.Thorough?.TotalSeconds, nameof(options.Thorough));
        var set = new TrainingSet(examples, options.Align);
        var recipe = examples[0].Window.Recording.Recipe;
        Check.That(
            recipe.SamplingRateHz > 2 * Spectrum.HighestHz,
            $"above {2 * Spectrum.HighestHz} Hz",
            recipe.SamplingRateHz,
            "The recipe's rate"
        );
        return (set, [.. examples.Warnings, .. Cautions.Of(set)]);
    }

    /// <summary>The views that a fit tries.</summary>
    internal static IView[] ViewsFor(EegTask task, DecoderOptions options, bool isEventLocked) =>
        [
            .. options.Views
                ??
                [
                    .. StandardViews.All.Where(view =>
                        StandardViews.Suits(view, task.WindowSeconds, task.Classes.Count, isEventLocked)
                    ),
                    .. options.UsePretrained ? EncoderViews.Pretrained() : [],
                ],
            .. options.Thorough is { } time ? EncoderViews.FineTuned(time, options.UsePretrained) : [],
            .. options.MoreViews,
        ];

    private static EegDecoder FitPath(string path, EegTask task, DecoderOptions? options)
    {
        var corpus = Corpus.Load([path], Recipe.Fit, options?.Reading);
        var examples = task.Examples(corpus);
        var passedOver = (corpus.Preparation?.PassedOver ?? [])
            .GroupBy(file => file.Reason, file => file.Path)
            .Select(same => $"Passed over {Wording.Some(same, 3)} [{same.Key}].");
        return Fit(new(task, examples, [.. examples.Warnings, .. passedOver]), (options ?? new()) with { Reading = null });
    }

    private static EegDecoder FitExamples(
        ExampleSet examples,
        DecoderOptions? options,
        bool isEventLocked,
        CancellationToken cancellation
    )
    {
        options ??= new();
        var (set, cautions) = Require(examples, options);
        var views = ViewsFor(examples.Task, options, isEventLocked);
        Check.Positive(views.Length, "The number of views");
        string[] names = [.. views.Union(StandardViews.All).Select(view => view.Name)];
        Check.That(
            names.Distinct().Count() == names.Length && views.Distinct().Count() == views.Length,
            "different from each other and the standard ones",
            Wording.Some(views.Select(view => view.Name), 20),
            "The names of the views"
        );
        var (layouts, members, ensembles, evidence) = new Fitter(set, views, isEventLocked, cancellation).Run();
        SeenData[] pretraining =
        [
            .. views
                .OfType<IStoredView>()
                .Where(view => members.Any(member => member.View == view.Name && member.Weights.Length > 0))
                .Select(view => view.Seen),
        ];
        var record = new DecoderRecord
        {
            Recipe = examples[0].Window.Recording.Recipe,
            Task = examples.Task.Definition,
            Aligns = options.Align,
            Wholes = examples.WholesOf(),
            Targets = set.Targets,
            Examples = examples.Count,
            Cautions = [.. cautions, .. Cautions.OfPretraining(examples, pretraining)],
            TrainedOn = pretraining.Aggregate(SeenData.Of(examples.Task, examples), (all, more) => all.With(more)),
            Inputs = ReadingMemory.Empty.With(examples.Select(example => example.Window.Recording)),
            Ensembles = ensembles,
            Layouts =
            [
                .. layouts.Select(layout => new StoredLayout([.. layout.Montage.Select(StoredChannel.Of)], layout.Covariance)),
            ],
            Members = members,
            Evidence = evidence,
        };
        return new(record, views.ToDictionary(view => view.Name));
    }
}
