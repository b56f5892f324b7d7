using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Datasets;

/// <summary>What to predict, and which windows carry which label. Checkpoints store it.</summary>
public sealed class EegTask
{
    internal const string EventsName = "events";
    internal const string LabelsName = "labels";

    internal EegTask(TaskDefinition definition)
    {
        Check.Positive(definition.WindowSeconds, "The window's length");
        Check.That(
            definition.Classes.Count != 1 || definition.Segmentation is not null,
            "at least 2",
            1,
            "The number of classes"
        );
        definition.Segmentation?.Validate();
        Definition = definition;
        Benchmark = definition.Name is EventsName or LabelsName ? null : FindBenchmark(definition.Name);
    }

    /// <summary>The names that <see cref="Named"/> takes.</summary>
    public static IReadOnlyList<string> Names { get; } = [.. DatasetTask.All.Select(task => task.Definition.Name)];

    /// <summary>The name of a data set's task, or <c>events</c> or <c>labels</c> for a user's own.</summary>
    public string Name => Definition.Name;

    /// <summary>The class names in the order of their indices; empty for regression.</summary>
    public IReadOnlyList<string> Classes => Definition.Classes;

    /// <summary>Whether the target is a number rather than a class.</summary>
    public bool IsRegression => Classes.Count == 0;

    /// <summary>The length of an example.</summary>
    public double WindowSeconds => Definition.WindowSeconds;

    /// <summary>Whether windows are tied to the onsets of events. Otherwise a label holds for a long stretch or a whole recording.</summary>
    public bool IsEventLocked => Definition.Events is not null && Segmentation is null && Benchmark?.TilesEvents != true;

    /// <summary>The number of the task's benchmark folds; 0 for a user's own task.</summary>
    public int FoldCount => Benchmark?.FoldCount ?? 0;

    /// <summary>Whether the task is defined on new runs of known subjects, so that it is split by recording.</summary>
    public bool PoolsSubjects => Benchmark?.PoolsSubjects ?? false;

    /// <summary>How events are found in continuous signal; null for a task that labels windows.</summary>
    public SegmentationOptions? Segmentation => Definition.Segmentation;

    internal TaskDefinition Definition { get; }

    internal DatasetTask? Benchmark { get; }

    internal IReadOnlyList<string> Warnings { get; private init; } = [];

    /// <summary>Whether a window has a label however far it is moved.</summary>
    internal bool LabelsWholeRecordings => Definition.Events is null || Segmentation is not null;

    /// <summary>A task of a <see cref="KnownDataset"/>, one of <see cref="Names"/>.</summary>
    public static EegTask Named(string name) => new(FindBenchmark(name).Definition);

    /// <summary>Classifies a window around each event.</summary>
    /// <param name="classOfEvent">From an event's text to its class. Other events are ignored. Classes are ordered by name.</param>
    /// <param name="startSeconds">The window's start after the event; it may be negative.</param>
    /// <param name="endSeconds">The window's end after the event.</param>
    public static EegTask FromEvents(IReadOnlyDictionary<string, string> classOfEvent, double startSeconds, double endSeconds)
    {
        Check.That(classOfEvent.Count > 0, "at least 2", 0, "The number of classes");
        return new(
            new(EventsName, [.. classOfEvent.Values.Distinct().Order(StringComparer.Ordinal)], endSeconds - startSeconds)
            {
                OffsetSeconds = startSeconds,
                Events = classOfEvent.ToDictionary(),
            }
        );
    }

    /// <summary>Finds events in continuous signal, and tells their classes. Its examples are windows that tile the recordings.</summary>
    /// <param name="classOfEvent">From an event's text to its class; one class is enough. Classes are ordered by name.</param>
    /// <param name="options">The events' extent, and the windows.</param>
    public static EegTask Segmenting(IReadOnlyDictionary<string, string> classOfEvent, SegmentationOptions? options = null)
    {
        Check.Positive(classOfEvent.Count, "The number of classes");
        var classes = classOfEvent.Values.Distinct().Order(StringComparer.Ordinal);
        return Segmenting(new TaskDefinition(EventsName, [.. classes], 0) { Events = classOfEvent.ToDictionary() }, options);
    }

    /// <summary>Finds the events of a data set's task in continuous signal, with that task's recordings and folds.</summary>
    public static EegTask SegmentingNamed(string name, SegmentationOptions? options = null)
    {
        var definition = FindBenchmark(name).Definition;
        Check.That(definition.Events is not null, "one with events", name, "The task to segment");
        return Segmenting(definition, options);
    }

    /// <summary>Gives every window of a file that file's class.</summary>
    /// <param name="path">
    /// A TSV or CSV table with the column <c>file</c> and optionally <c>subject</c>; or a BIDS participants.tsv, which labels all of a subject's files.
    /// </param>
    /// <param name="windowSeconds">The length of the windows that each file is cut into.</param>
    /// <param name="column">The column of the labels. Rows with n/a there are left out.</param>
    /// <exception cref="EegDataException">The table cannot be read.</exception>
    public static EegTask FromLabelTable(string path, double windowSeconds, string column = "label") =>
        new(LabelTable.Read(path, column, windowSeconds, regression: false)) { Warnings = TextFile.EncodingWarnings(path) };

    /// <summary>As <see cref="FromLabelTable"/>, with each label a number to regress.</summary>
    /// <exception cref="EegDataException">The table cannot be read.</exception>
    public static EegTask FromValueTable(string path, double windowSeconds, string column = "label") =>
        new(LabelTable.Read(path, column, windowSeconds, regression: true)) { Warnings = TextFile.EncodingWarnings(path) };

    /// <summary>Cuts and labels the task's windows.</summary>
    /// <exception cref="EegDataException">The corpus holds no example of the task.</exception>
    public ExampleSet Examples(Corpus corpus) => new ExampleCutter(this, corpus).Cut();

    /// <summary>The events of a recording that a segmentation task should find, each named after its class and with its extent.</summary>
    public IReadOnlyList<EegEvent> EventsToFind(PreparedRecording recording)
    {
        var options = Segmentation
            ?? throw new InvalidOperationException("This task labels windows. Make one with EegTask.Segmenting.");
        return
        [
            .. from named in EventNames.Find(recording.Events, Definition.Events!.Keys)
            let marker = named.Event
            let seconds = options.EventSeconds
                ?? (marker.DurationSeconds > 0 ? marker.DurationSeconds : SegmentationOptions.InstantEventSeconds)
            select new EegEvent(marker.OnsetSeconds + options.EventOffsetSeconds, seconds, Definition.Events![named.Name]),
        ];
    }

    /// <summary>For a task at events. A data set's task takes any recording here, not only its own.</summary>
    internal ExampleSet ExamplesIn(PreparedRecording recording) =>
        new EegTask(Definition with { Name = EventsName }).Examples(new([recording]));

    /// <summary>The same classes and windows with the labels of another table, which may hold just one of the classes.</summary>
    internal EegTask WithTable(string path, string column) =>
        new(LabelTable.Read(path, column, WindowSeconds, IsRegression, Classes)) { Warnings = TextFile.EncodingWarnings(path) };

    private static EegTask Segmenting(TaskDefinition definition, SegmentationOptions? options)
    {
        options ??= new();
        return new(definition with { WindowSeconds = options.WindowSeconds, OffsetSeconds = 0, Segmentation = options });
    }

    private static DatasetTask FindBenchmark(string name) =>
        DatasetTask.All.FirstOrDefault(task => task.Definition.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new ArgumentException(
            $"There is no task \"{name}\". Use one of {string.Join(", ", Names)}, or give events or a table of labels."
        );
}
