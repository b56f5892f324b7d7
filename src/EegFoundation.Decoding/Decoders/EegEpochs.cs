using System.Numerics;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Decoding;

/// <summary>Trials in memory, [trial, channel, sample], as MNE's <c>Epochs.get_data()</c> gives them. It holds a copy.</summary>
public sealed record EegEpochs
{
    private readonly float[][] _microvolts;
    private readonly string[] _labels;
    private readonly string[]? _people;
    private readonly double _rate;
    private readonly int _length;
    private readonly string _name = $"epochs-{Guid.NewGuid().ToString("N")[..12]}";

    private EegEpochs(
        float[][] microvolts,
        int length,
        IReadOnlyList<string> labels,
        double rate,
        IReadOnlyList<string>? people
    ) => (_microvolts, _length, _labels, _rate, _people) = (microvolts, length, [.. labels], rate, people?.ToArray());

    /// <summary>The number of trials.</summary>
    public int Count => _microvolts[0].Length / _length;

    /// <summary>
    /// The time of a trial's first sample after its event. A decoder needs it only to cut windows from recordings later.
    /// </summary>
    public double StartSeconds { get; init; }

    /// <summary>Which of the channels to use.</summary>
    public ChannelSelection Channels { get; init; } = new();

    /// <summary>From values in µV.</summary>
    /// <typeparam name="T">Any type of number.</typeparam>
    /// <param name="samples">
    /// [trial, channel, sample], with each person's trials in the order of their recording. NaN masks a channel in its trial.
    /// </param>
    /// <param name="channelNames">One for each channel.</param>
    /// <param name="samplingRateHz">Samples per second.</param>
    /// <param name="people">Whose each trial is. Null is one person's.</param>
    public static EegEpochs InMicrovolts<T>(
        T[,,] samples,
        IReadOnlyList<string> channelNames,
        double samplingRateHz,
        IReadOnlyList<string>? people = null
    )
        where T : INumber<T> => From(samples, 1, channelNames, samplingRateHz, people);

    /// <summary>As <see cref="InMicrovolts"/>, from values in volts, which is MNE's unit.</summary>
    public static EegEpochs InVolts<T>(
        T[,,] samples,
        IReadOnlyList<string> channelNames,
        double samplingRateHz,
        IReadOnlyList<string>? people = null
    )
        where T : INumber<T> => From(samples, 1e6, channelNames, samplingRateHz, people);

    /// <summary>Labelled examples in a network's recipe, to split and fine-tune on.</summary>
    /// <typeparam name="TLabel">Such as text, whole numbers or an enum. A class is named by its label's text.</typeparam>
    public ExampleSet Examples<TLabel>(IReadOnlyList<TLabel> labels, Recipe recipe)
        where TLabel : notnull => Classified(Names(labels), recipe);

    internal static string[] Names<TLabel>(IEnumerable<TLabel> labels) =>
        [.. labels.Select(label => Convert.ToString(label, System.Globalization.CultureInfo.InvariantCulture) ?? "")];

    internal ExampleSet Classified(string[] labels, Recipe recipe, EegTask? known = null)
    {
        RequireOneEach(labels.Length, "labels");
        if (labels.Except(known?.Classes ?? labels).ToArray() is [_, ..] strange)
        {
            throw new EegDataException(
                $"The labels {Wording.Some(strange)} are not among the classes {Wording.Some(known!.Classes)}. Label them as in training."
            );
        }

        if (known is null && labels.Distinct().Count() == 1)
            throw new EegDataException($"Every epoch has the label \"{labels[0]}\". Give at least two classes.");
        var task =
            known
            ?? new EegTask(
                EegTask.FromEvents(labels.Distinct().ToDictionary(label => label), 0, Seconds(recipe)).Definition with
                {
                    OffsetSeconds = StartSeconds,
                }
            );
        var indices = task.Classes.Index().ToDictionary(each => each.Item, each => (double)each.Index);
        return Labelled(task, [.. labels.Select(label => indices[label])], recipe);
    }

    /// <summary>As <see cref="Examples"/>, with a number to regress for each.</summary>
    public ExampleSet RegressionExamples(IReadOnlyList<double> values, Recipe recipe)
    {
        RequireOneEach(values.Count, "values");
        Check.That(values.All(double.IsFinite), "finite", values.FirstOrDefault(value => !double.IsFinite(value)), "Every value");
        return Labelled(new(new(EegTask.LabelsName, [], Seconds(recipe)) { Files = [] }), values, recipe);
    }

    /// <summary>One window for each trial in a network's recipe, to predict for or to embed.</summary>
    /// <exception cref="EegDataException">A trial has no sound channel.</exception>
    public IReadOnlyList<Window> Windows(Recipe recipe) =>
        [
            .. Cut(recipe)
                .Select(
                    (window, trial) =>
                        window.HasSignal
                            ? window
                            : throw new EegDataException(
                                $"Epoch {trial} has no sound channel: each is flat, not finite or implausibly large. Leave it out."
                            )
                ),
        ];

    private static EegEpochs From<T>(
        T[,,] samples,
        double microvoltsPerUnit,
        IReadOnlyList<string> labels,
        double rate,
        IReadOnlyList<string>? people
    )
        where T : INumber<T>
    {
        var (trials, channels, length) = (samples.GetLength(0), samples.GetLength(1), samples.GetLength(2));
        Check.Positive(rate, "The sampling rate");
        Check.That(
            samples.Length > 0 && channels == labels.Count,
            $"[trial, channel, sample] with the {labels.Count} named channels",
            $"[{trials}, {channels}, {length}]",
            "The samples' shape"
        );
        Check.That(people?.Any(string.IsNullOrWhiteSpace) != true, "a name", "empty", "Each trial's person");
        float[][] microvolts = [.. labels.Select(_ => new float[checked(trials * length)])];
        for (int trial = 0; trial < trials; trial++)
        {
            for (int channel = 0; channel < channels; channel++)
            {
                for (int sample = 0; sample < length; sample++)
                {
                    microvolts[channel][trial * length + sample] = (float)(
                        double.CreateChecked(samples[trial, channel, sample]) * microvoltsPerUnit
                    );
                }
            }
        }

        var epochs = new EegEpochs(microvolts, length, labels, rate, people);
        epochs.RequireOneEach(people?.Count ?? trials, "people");
        return epochs;
    }

    private double Seconds(Recipe recipe) =>
        Math.Max(1, Math.Floor(_length / _rate * recipe.SamplingRateHz + 1e-6)) / recipe.SamplingRateHz;

    private void RequireOneEach(int count, string what) =>
        Check.That(count == Count, $"{Count}, one for each trial", count, $"The number of {what}");

    private ExampleSet Labelled(EegTask task, IReadOnlyList<double> targets, Recipe recipe)
    {
        var windows = Cut(recipe);
        var first = windows[0].Recording;
        int lost = windows.Count(window => !window.HasSignal);
        return new(
            task,
            windows
                .Zip(targets, (window, target) => new Example(window, target, window.Recording.Subject))
                .Where(example => example.Window.HasSignal),
            [
                .. first.Channels.Dropped.Count > 0 ? [$"Of the epochs' channels, it {first.Channels}."] : Array.Empty<string>(),
                .. lost > 0 ? [$"{lost} epochs were left out because they have no sound channel."] : Array.Empty<string>(),
            ]
        );
    }

    /// <summary>
    /// Each person becomes a recording, and each trial a segment of it, so that nothing reaches from one trial into the next.
    /// </summary>
    private Window[] Cut(Recipe recipe)
    {
        var windows = new Window[Count];
        int length = (int)Math.Round(Seconds(recipe) * recipe.SamplingRateHz);
        foreach (var person in Enumerable.Range(0, Count).GroupBy(trial => _people?[trial]))
        {
            int[] trials = [.. person];
            float[][] own = [.. _microvolts.Select(_ => new float[trials.Length * _length])];
            foreach (var (source, destination) in _microvolts.Zip(own))
            {
                foreach (var (place, trial) in trials.Index())
                    source.AsSpan(trial * _length, _length).CopyTo(destination.AsSpan(place * _length));
            }

            var recording = Recording.FromSamples(
                _labels,
                own,
                _rate,
                name: person.Key is null ? _name : $"{_name} of {person.Key}"
            );
            var prepared = recipe.Apply(
                recording.With(recording.Content.InEpochs(_length, StartSeconds) with { Subject = person.Key }),
                Channels
            );
            foreach (var (trial, segment) in trials.Zip(prepared.Segments))
                windows[trial] = new(prepared, segment.StartSample, length);
        }

        return windows;
    }
}
