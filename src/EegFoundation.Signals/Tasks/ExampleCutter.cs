using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Datasets;

/// <summary>Finds a task's examples in a corpus, and keeps account of what it had to leave out.</summary>
internal sealed class ExampleCutter(EegTask task, Corpus corpus)
{
    private readonly TaskDefinition _definition = task.Definition;
    private readonly List<Example> _examples = [];
    private readonly List<string> _warnings = [.. task.Warnings];

    public ExampleSet Cut()
    {
        var recordings = corpus.Recordings;
        if (task.Benchmark is { } benchmark)
        {
            recordings = [.. recordings.Where(r => r.Dataset == benchmark.Dataset.Name && benchmark.Uses(r))];
            if (recordings.Count == 0)
            {
                throw new EegDataException(
                    $"The data hold no recording of the task {task.Name}. Prepare its files with the data set {benchmark.Dataset.Name}."
                );
            }
        }

        if (_definition.Events is { } events)
        {
            WarnOfAbsentEvents(recordings, events);
            if (task.Segmentation is null)
                CutAtEvents(recordings, events);
            else
                Tile(recordings);
        }
        else if (_definition.Files is { } files)
        {
            CutLabelledFiles(recordings, files);
        }
        else
        {
            foreach (var r in recordings)
                CutWhole(r, task.Benchmark!.ClassOfRecording!(r), r.Subject);
        }

        return _examples.Count > 0
            ? new(task, _examples, _warnings)
            : throw new EegDataException(string.Join(' ', [$"The data hold no example of the task {task.Name}.", .. _warnings]));
    }

    private void WarnOfAbsentEvents(IReadOnlyList<PreparedRecording> recordings, IReadOnlyDictionary<string, string> classOfEvent)
    {
        var present = recordings.SelectMany(r => r.Events).Select(e => e.Text.Trim()).Distinct().ToList();
        var found = recordings.SelectMany(r => EventNames.Find(r.Events, classOfEvent.Keys)).Select(named => named.Name);
        if (
            classOfEvent.Keys.Except(found).ToArray() is [_, ..] absent
            && (task.Benchmark is null || absent.Length == classOfEvent.Count)
        )
        {
            _warnings.Add(
                $"No recording has the event {Wording.Some(absent)}; the events present are {Wording.Some(present, 20)}."
            );
        }
    }

    /// <summary>A recording without any of the events may simply be unmarked, so it is not taken for one where none happened.</summary>
    private void Tile(IReadOnlyList<PreparedRecording> recordings)
    {
        var byMarking = recordings.ToLookup(recording => task.EventsToFind(recording).Count > 0);
        if (byMarking[false].Select(r => r.Source).ToArray() is [_, ..] unmarked)
        {
            _warnings.Add(
                $"{unmarked.Length} recordings have none of the events and were left out: {Wording.Some(unmarked, 3)}."
            );
        }

        foreach (var recording in byMarking[true])
            CutWhole(recording, target: 0, recording.Subject);
    }

    private void CutAtEvents(IReadOnlyList<PreparedRecording> recordings, IReadOnlyDictionary<string, string> classOfEvent)
    {
        var lost = new List<string>();
        var classes = task.Classes.ToList();
        foreach (var recording in recordings)
        {
            foreach (var (marker, name) in EventNames.Find(recording.Events, classOfEvent.Keys))
            {
                foreach (double onset in Onsets(marker))
                {
                    if (recording.WindowAt(onset, task.WindowSeconds) is { } window)
                        _examples.Add(new(window, classes.IndexOf(classOfEvent[name]), recording.Subject));
                    else
                        lost.Add(FormattableString.Invariant($"{Path.GetFileName(recording.Source)} at {onset:0.###} s"));
                }
            }
        }

        if (lost.Count > 0)
        {
            _warnings.Add(
                $"{lost.Count} windows at events were left out because they pass an end or a gap, or have no sound channel: {Wording.Some(lost, 3)}."
            );
        }
    }

    private IEnumerable<double> Onsets(EegEvent marker) =>
        task.Benchmark?.TilesEvents == true
            ? Enumerable
                .Range(0, (int)(marker.DurationSeconds / task.WindowSeconds + 1e-9))
                .Select(tile => marker.OnsetSeconds + tile * task.WindowSeconds)
            : [marker.OnsetSeconds + _definition.OffsetSeconds];

    private void CutLabelledFiles(IReadOnlyList<PreparedRecording> recordings, IReadOnlyList<FileLabel> rows)
    {
        var labels = LabelTable.Match(rows, recordings);
        if (recordings.Where(r => !labels.ContainsKey(r)).Select(r => r.Source).ToArray() is [_, ..] unlabelled)
        {
            _warnings.Add(
                $"{unlabelled.Length} recordings are not in the table of labels and were left out: {Wording.Some(unlabelled, 3)}."
            );
        }

        if (rows.Except(labels.Values).Select(row => row.File ?? row.Subject!).ToArray() is [_, ..] unmatched)
        {
            _warnings.Add(
                $"{unmatched.Length} rows of the table of labels name no recording in the data: {Wording.Some(unmatched, 3)}."
            );
        }

        foreach (var recording in recordings.Where(labels.ContainsKey))
            CutWhole(recording, labels[recording].Target, labels[recording].Subject ?? recording.Subject);
    }

    private void CutWhole(PreparedRecording recording, double target, string subject)
    {
        double end = task.Benchmark?.FirstSeconds ?? double.PositiveInfinity;
        var windows = recording
            .Windows(task.WindowSeconds)
            .Where(w => w.OnsetSeconds + w.DurationSeconds <= end + 1e-9)
            .ToArray();
        if (windows.Length == 0)
            _warnings.Add($"{recording.Source} has no sound stretch as long as the window and was left out.");
        _examples.AddRange(windows.Select(window => new Example(window, target, subject)));
    }
}
