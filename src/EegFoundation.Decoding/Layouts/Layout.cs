using EegFoundation.Decoding.Numerics;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using MathNet.Numerics.LinearAlgebra;

namespace EegFoundation.Decoding.Layouts;

/// <summary>Channels that a decoder has models of their own for. A window that has most of them is brought onto them.</summary>
/// <param name="montage">The channels.</param>
/// <param name="covariance">[channel, channel] of the training data, by which missing channels are filled in.</param>
internal sealed class Layout(Montage montage, float[] covariance)
{
    private const double LeastShare = 0.7;

    // Caps of different systems reuse names, while digitised positions of one electrode differ by less than this.
    private const double SamePlaceMetres = 0.035;

    private readonly SmallCache<Montage, (int[] Sources, Filling? Filling)> _routes = new();

    public Montage Montage => montage;

    public float[] Covariance => covariance;

    /// <summary>From windows that have most of the channels. Those with the most are used.</summary>
    public static Layout Learn(Montage montage, IReadOnlyList<Trial> trials)
    {
        const int TrialsThatSuffice = 64;
        var provisional = new Layout(montage, Matrix<double>.Build.DenseIdentity(montage.Count).ToRows());
        var fullest = trials.GroupBy(trial => Matches(montage, trial.Montage)).MaxBy(same => same.Key)!.ToArray();
        var spectra = fullest.Spread(TrialsThatSuffice).Select(trial => provisional.Take(trial).Spectrum.Within(new(4, 30)));
        return new(montage, Rows.MeanCovariance(spectra, montage.Count).Shrunk(0.01).ToRows());
    }

    /// <summary>
    /// Among the layouts that a montage mostly covers, the one of which it has the most channels; null if there is none.
    /// </summary>
    /// <param name="layouts">The candidates.</param>
    /// <param name="given">A window's sound channels.</param>
    /// <param name="lastResort">Whether nothing else could take the window, so that one common channel must do.</param>
    public static int? Choose(IReadOnlyList<Montage> layouts, Montage given, bool lastResort = false) =>
        layouts
            .Select((layout, index) => (Index: (int?)index, Matches: Matches(layout, given), layout.Count))
            .Where(each => each.Matches >= (lastResort ? 1 : LeastShare * each.Count))
            .OrderByDescending(each => each.Matches)
            .ThenBy(each => each.Count)
            .FirstOrDefault()
            .Index;

    /// <summary>For each channel of the layout its index in the given montage, or −1.</summary>
    public static int[] Sources(Montage layout, Montage given)
    {
        var byName = given.Index().ToLookup(each => each.Item.Name, StringComparer.OrdinalIgnoreCase);
        return
        [
            .. layout.Select(wanted =>
                byName[wanted.Name]
                    .Where(each => each.Item.Electrode.Position.DistanceTo(wanted.Electrode.Position) < SamePlaceMetres)
                    .Select(each => each.Index)
                    .FirstOrDefault(-1)
            ),
        ];
    }

    /// <summary>The window on exactly these channels.</summary>
    public Trial Take(Trial trial)
    {
        if (trial.Montage.Equals(montage))
            return trial;
        var (sources, filling) = _routes.Get(trial.Montage, () =>
        {
            int[] found = Sources(montage, trial.Montage);
            return (found, found.Contains(-1) ? new Filling(this, found) : null);
        });
        float[] rows = new float[montage.Count * trial.SampleCount];
        foreach (var (channel, source) in sources.Index().Where(each => each.Item >= 0))
            trial.Channel(source).CopyTo(rows.AsSpan(channel * trial.SampleCount));
        filling?.Complete(rows);
        return new(montage, rows, trial.SamplingRateHz) { Fold = trial.Fold };
    }

    private static int Matches(Montage layout, Montage given) =>
        layout.Equals(given) ? layout.Count : Sources(layout, given).Count(source => source >= 0);
}
