using System.Numerics.Tensors;
using EegFoundation.Encoders;
using EegFoundation.Evaluation;
using EegFoundation.Segmentation;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation;

/// <summary>
/// How well the training examples' classes are told from their waveforms and from their spectra, each as the cross-validated
/// AUROC of the nearest class mean. It takes a second or two, and decides how a model is fine-tuned.
/// </summary>
internal sealed record CueEvidence(double Response, double Rhythm)
{
    private const int MostExamplesOfAClass = 200;
    private const int Folds = 5;
    private const double WaveformStepSeconds = 0.05;
    private const int DriftSteps = 5;
    private const double ShortestSeconds = 0.5;

    // A response has power of its own below this.
    private const int LowestRhythmHz = 6,
        HighestRhythmHz = 45;

    // Moving a window destroys a response, while holding it still only wastes some of a rhythm. So doubt goes to the response.
    private const double Margin = 0.03,
        Weak = 0.6,
        Strong = 0.75;

    public Cue Cue => Rhythm > Math.Max(Weak, Response + Margin) ? Cue.Rhythm : Cue.Response;

    /// <summary>
    /// Whether another trial may be added as noise: the response has room to spare, and no rhythm would bring that trial's label
    /// along.
    /// </summary>
    public bool BearsMixing => Response > Strong && !HasStrongRhythm;

    public bool HasStrongRhythm => Rhythm >= Strong;

    /// <summary>Measured on the montage with the most examples.</summary>
    public static CueEvidence Of(IEnumerable<Example> examples)
    {
        var commonest = examples
            .GroupBy(example => (example.Window.Recording.Montage, example.Window.SampleCount))
            .MaxBy(layout => layout.Count());
        Example[] sample =
        [
            .. (commonest ?? Enumerable.Empty<Example>())
                .GroupBy(example => example.Target)
                .Where(ofClass => ofClass.Count() >= Folds)
                .SelectMany(ofClass => ofClass.ToArray().Thinned(MostExamplesOfAClass)),
        ];
        if (sample.DistinctBy(example => example.Target).Count() < 2)
            return new(0.5, 0.5);

        double rate = sample[0].Window.Recording.Recipe.SamplingRateHz;
        var periodogram = new Periodogram(MathNet.Numerics.Window.Hann(Math.Clamp(sample[0].Window.SampleCount, 2, (int)rate)));
        var (slow, brief, spectra) = (new List<float[]>(), new List<float[]>(), new List<float[]>());
        foreach (float[][] channels in sample.Select(example => example.Window.Read()))
        {
            float[][] smooth = [.. channels.Select(channel => Smoothed(channel, rate))];
            slow.Add([.. smooth.SelectMany(steps => WithoutDrift(steps, reach: steps.Length))]);
            brief.Add([.. smooth.SelectMany(steps => WithoutDrift(steps, DriftSteps))]);
            spectra.Add([.. channels.SelectMany(channel => Spectrum(channel, periodogram, rate))]);
        }

        // Drift hides a brief response, and removing it takes a slow response along.
        return new(Math.Max(Separation(sample, slow), Separation(sample, brief)), Separation(sample, spectra));
    }

    /// <summary>For a segmentation task, on the middle of each event, or on all of a brief one.</summary>
    public static CueEvidence OfEvents(ExampleSet examples)
    {
        var task = examples.Task;
        var events = (
            from recording in examples.Select(example => example.Window.Recording).Distinct()
            from found in task.EventsToFind(recording)
            select (Recording: recording, Event: found)
        ).ToArray();
        double seconds = Math.Clamp(
            events.Min(each => each.Event.DurationSeconds), ShortestSeconds, Math.Max(ShortestSeconds, task.WindowSeconds)
        );
        var marked =
            from each in events
            let onset = each.Event.OnsetSeconds + Math.Max(0, each.Event.DurationSeconds - seconds) / 2
            let window = each.Recording.WindowAt(onset, seconds)
            where window is not null
            select new Example(window, task.Classes.ToList().IndexOf(each.Event.Text), each.Recording.Subject);
        if (task.Classes.Count > 1)
            return Of(marked);

        // A single class has only the signal between its events to differ from.
        var labels = new BlockLabels(task);
        var between =
            from tile in examples.Select(example => example.Window)
            let window = tile.Recording.WindowAt(tile.OnsetSeconds, seconds)
            where window is not null && labels.Of(tile).All(label => label == 0)
            select new Example(window, 1, tile.Recording.Subject);
        return Of(marked.Concat(between));
    }

    /// <summary>Under a Hann window, since a plain mean lets mains hum through.</summary>
    private static float[] Smoothed(float[] channel, double rate)
    {
        int step = Math.Max(1, (int)(WaveformStepSeconds * rate));
        float[] hann = [.. MathNet.Numerics.Window.Hann(2 * step + 1).Select(weight => (float)weight)];
        return
        [
            .. Enumerable
                .Range(0, Math.Max(0, (channel.Length - 1) / step - 1))
                .Select(index => TensorPrimitives.Dot(channel.AsSpan(index * step, hann.Length), hann)),
        ];
    }

    /// <summary>Each step less the mean of those within a reach.</summary>
    private static IEnumerable<float> WithoutDrift(float[] steps, int reach) =>
        steps.Select((value, index) =>
        {
            var near = steps.AsSpan(Math.Max(0, index - reach)..Math.Min(steps.Length, index + reach + 1));
            return value - TensorPrimitives.Sum(near) / near.Length;
        });

    private static IEnumerable<float> Spectrum(float[] channel, Periodogram periodogram, double rate) =>
        periodogram
            .ByBin(channel)
            .Where((_, bin) => bin * rate / periodogram.Length is >= LowestRhythmHz and <= HighestRhythmHz)
            .Select(frames => MathF.Log(frames.Sum() + 1e-20f));

    private static double Separation(Example[] examples, List<float[]> rows)
    {
        if (rows[0].Length == 0)
            return 0.5;
        Standardise(examples, rows);
        double[] classes = [.. examples.Select(example => example.Target).Distinct()];
        int[] labels = [.. examples.Select(example => Array.IndexOf(classes, example.Target))];
        double[][] scores = new double[rows.Count][];
        foreach (var fold in Enumerable.Range(0, rows.Count).GroupBy(row => row % Folds))
        {
            float[][] means =
            [
                .. classes.Select((_, label) => Mean(rows.Where((_, row) => labels[row] == label && row % Folds != fold.Key))),
            ];
            foreach (int row in fold)
            {
                double[] distances = [.. means.Select(mean => Math.Pow(TensorPrimitives.Distance(rows[row], mean), 2))];
                scores[row] = [.. distances.Select(distance => distances.Average() - distance)];
            }
        }

        return Metrics.Auroc(labels, scores);
    }

    /// <summary>Takes out what a recording has in all classes, scales each feature robustly, and bounds artifacts.</summary>
    private static void Standardise(Example[] examples, List<float[]> rows)
    {
        // A recording of one class is left to its person, and a person of one class to the others of that kind.
        HashSet<object> Varied(Func<Example, object> owner) =>
            [.. examples.GroupBy(owner).Where(own => own.DistinctBy(each => each.Target).Count() > 1).Select(own => own.Key)];
        var (recordings, people) = (Varied(example => example.Window.Recording), Varied(example => example.Subject));
        object? OwnerOf(Example example) =>
            recordings.Contains(example.Window.Recording) ? example.Window.Recording
            : people.Contains(example.Subject) ? example.Subject
            : null;
        foreach (var person in rows.Index().GroupBy(row => OwnerOf(examples[row.Index])))
        {
            float[] mean = Mean(person.Select(row => row.Item));
            foreach (var (_, row) in person)
                TensorPrimitives.Subtract(row, mean, row);
        }

        float[] scales = Mean(rows.Select(row => Array.ConvertAll(row, Math.Abs)));
        TensorPrimitives.Max(scales, 1e-20f, scales);
        TensorPrimitives.Multiply(scales, 2, scales);
        foreach (float[] row in rows)
        {
            TensorPrimitives.Divide(row, scales, row);
            TensorPrimitives.Tanh(row, row);
        }
    }

    private static float[] Mean(IEnumerable<float[]> rows)
    {
        float[][] all = [.. rows];
        float[] sum = new float[all[0].Length];
        foreach (float[] row in all)
            TensorPrimitives.MultiplyAdd(row, 1f / all.Length, sum, sum);
        return sum;
    }
}
