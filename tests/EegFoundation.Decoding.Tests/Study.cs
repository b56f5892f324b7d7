using MathNet.Numerics.Distributions;

namespace EegFoundation.Decoding.Tests;

/// <summary>Simulated epochs: noise from sources all over the head, and a cue from one under the back of it.</summary>
internal sealed record Study
{
    public const string Cap = "Fz F3 F4 C3 C4 Pz O1 O2";
    public const int Rate = 128;

    /// <summary>
    /// The cue at a time, in µV, from the trial's label, the person's number, and a phase that is random for each trial.
    /// </summary>
    public delegate double Source(double seconds, double label, int person, double phase);

    public static Source Rhythm { get; } = (time, label, _, phase) => 6 * label * Math.Sin(Math.Tau * 10 * time + phase);

    public static Source Flicker { get; } = (time, label, _, phase) => 4 * Math.Sin(Math.Tau * (13 + 4 * label) * time + phase);

    public static Source Evoked { get; } = (time, label, _, _) => 10 * label * Math.Exp(-Math.Pow((time - 0.3) / 0.06, 2));

    public static Source Nothing { get; } = (_, _, _, _) => 0;

    public Source Cue { get; init; } = Rhythm;

    public string Channels { get; init; } = Cap;

    public int People { get; init; } = 5;

    public int FirstPerson { get; init; }

    public int TrialsEach { get; init; } = 20;

    public double Seconds { get; init; } = 1;

    public int Seed { get; init; }

    /// <summary>From the person's number and the trial's.</summary>
    public Func<int, int, double> Label { get; init; } = (_, trial) => trial % 2;

    public string[] Names => Channels.Split(' ');

    public double[] Labels => [.. Trials.Select(each => Label(each.Person, each.Trial))];

    public string[] Subjects => [.. Trials.Select(each => $"person {each.Person}")];

    public EegEpochs Epochs => EegEpochs.InMicrovolts(Signal(), Names, Rate, Subjects);

    private IEnumerable<(int Person, int Trial)> Trials =>
        Enumerable
            .Range(FirstPerson, People)
            .SelectMany(person => Enumerable.Range(0, TrialsEach).Select(trial => (person, trial)));

    public Study Others(int people = 3) => this with { FirstPerson = 100, People = people };

    public EegDecoder Fit(DecoderOptions? options = null) => EegDecoder.Fit(Epochs, Labels, options);

    public double Accuracy(EegDecoder decoder) => Accuracy(decoder.Predict(Epochs));

    public double Accuracy(IEnumerable<Evaluation.Prediction> predictions) =>
        predictions
            .Zip(Labels)
            .GroupBy(each => each.Second)
            .Average(same => same.Average(each => each.First.Value == each.Second ? 1 : 0));

    public float[,,] Signal()
    {
        var montage = Samples.Montage(Channels);
        double[][] gains =
        [
            .. Samples
                .Montage("POz Fpz Cz T7 T8 Oz")
                .Select(site =>
                    montage
                        .Select(channel =>
                            new[] { channel.Electrode, channel.Reference }
                                .Select(
                                    (end, second) =>
                                        end is null
                                            ? 0
                                            : (1 - 2 * second)
                                                * Math.Exp(-Math.Pow(end.Position.DistanceTo(site.Electrode.Position) / 0.08, 2))
                                )
                                .Sum()
                        )
                        .ToArray()
                ),
        ];
        float[,,] signal = new float[People * TrialsEach, montage.Count, (int)(Seconds * Rate)];
        foreach (var (row, (person, trial)) in Trials.Index())
        {
            var random = Signals.Seeds.Random(Seed, person, trial);
            double[] sources = new double[gains.Length];
            double phase = Math.Tau * random.NextDouble(),
                label = Label(person, trial),
                loudness = 1 + 0.3 * Math.Sin(2.4 * person + Seed);
            for (int i = 0; i < signal.GetLength(2); i++)
            {
                sources[0] = Cue((double)i / Rate, label, person, phase);
                for (int source = 1; source < sources.Length; source++)
                    sources[source] = 0.8 * sources[source] + Normal.Sample(random, 0, 3 * loudness);
                for (int channel = 0; channel < montage.Count; channel++)
                {
                    double value = 6 * (random.NextDouble() - 0.5) * loudness;
                    for (int source = 0; source < sources.Length; source++)
                        value += gains[source][channel] * sources[source];
                    signal[row, channel, i] = (float)value;
                }
            }
        }

        return signal;
    }
}
