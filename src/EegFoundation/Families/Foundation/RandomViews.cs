using EegFoundation.Objectives;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using EegFoundation.Tokenizers;

namespace EegFoundation.Pretraining.Foundation;

/// <summary>
/// Cuts two views from each stretch of a batch, as two other devices might have recorded it at two times. Length, channels and
/// positions are drawn for the whole batch, and times and references for each stretch.
/// </summary>
internal sealed class RandomViews(FoundationPretraining method)
{
    private const int MostChannels = 64;
    private const int FewChannels = 4;
    private const double FewChannelsShare = 0.05;
    private const double BipolarShare = 0.08;
    private const double AverageReferenceShare = 0.5;

    // About as far as a cap is misplaced. It makes the model smooth between the few sites that a corpus has.
    private const double PositionErrorMetres = 0.01;

    // In windows, with equal chances.
    private static readonly double[] Lengths = [2, 1, 1, 1, 1, 1, 1, 1, 0.5, 0.5, 0.5, 0.25, 0.25, 0.125];

    /// <summary>The two views do not overlap in time, so they share no noise.</summary>
    public EegBatch[] Of(TrainingBatch batch)
    {
        var random = Seeds.Random(batch.Seed);
        long stretch = batch.Eeg.Samples.shape[2];
        Check.That(stretch >= 2, "at least 2 samples", stretch, "The window");
        long length = Math.Clamp((long)(random.GetItems(Lengths, 1)[0] * stretch / method.StretchWindows), 1, stretch / 2);

        Random[] ofEach = [.. batch.WindowSeeds.Select(seed => Seeds.Random(seed))];
        long[][] starts =
        [
            .. ofEach.Select(own =>
                Enumerable.Range(0, 2).Select(_ => own.NextInt64(stretch - 2 * length + 1)).Order().ToArray()
            ),
        ];
        Tensor[] stretches = batch.Eeg.Samples.unbind(0);
        return
        [
            .. Channels(batch.Eeg.Montage.Count, random)
                .Select(
                    (channels, view) =>
                    {
                        var cut = stack([
                            .. stretches.Select((samples, row) => samples.narrow(1, starts[row][view] + view * length, length)),
                        ]);
                        var whole = new EegBatch(cut, batch.Eeg.Montage, batch.Eeg.Mask, batch.Eeg.ComputeType)
                        {
                            HostMask = batch.Eeg.HostMask,
                        };
                        return Rereferenced(Misplaced(whole.SelectChannels(channels), random), random, ofEach);
                    }
                ),
        ];
    }

    private static EegBatch Misplaced(EegBatch view, Random random)
    {
        double Error() => PositionErrorMetres * (2 * random.NextDouble() - 1);
        Electrode Moved(Electrode site) =>
            new(site.Name, new(site.Position.X + Error(), site.Position.Y + Error(), site.Position.Z + Error()));
        var montage = new Montage(view.Montage.Select(channel => channel with { Electrode = Moved(channel.Electrode) }));
        return new(view.Samples, montage, view.Mask, view.ComputeType) { HostMask = view.HostMask };
    }

    private static EegBatch Rereferenced(EegBatch view, Random random, Random[] ofEach)
    {
        if (view.Montage.Count == 1 || view.Montage.Any(channel => channel.Reference is not null))
            return view;
        if (random.NextDouble() < BipolarShare)
            return Bipolar(view);

        float[] shares = [.. ofEach.Select(own => own.NextDouble() < AverageReferenceShare ? 1f : 0)];
        var mean = view.SoundSamples().MeanWhere(view.Mask?.unsqueeze(-1), [1], keepAxes: true);
        var samples = view.Samples.Minus(mean * tensor(shares, [shares.Length, 1, 1]).SendTo(mean.device));
        return new(samples, view.Montage, view.Mask, view.ComputeType) { HostMask = view.HostMask };
    }

    /// <summary>Each channel but the first, minus the nearest of those before it.</summary>
    private static EegBatch Bipolar(EegBatch view)
    {
        HeadPosition At(int channel) => view.Montage[channel].Electrode.Position;
        int[] leads = [.. Enumerable.Range(1, view.Montage.Count - 1)];
        var first = view.SelectChannels(leads);
        var second = view.SelectChannels([
            .. leads.Select(lead => Enumerable.Range(0, lead).MinBy(other => At(other).DistanceTo(At(lead)))),
        ]);
        var montage = new Montage(first.Montage.Zip(second.Montage, (lead, other) => lead with { Reference = other.Electrode }));
        return new(first.Samples.Minus(second.Samples), montage, first.Mask?.logical_and(second.Mask!), view.ComputeType);
    }

    private int[][] Channels(int count, Random random)
    {
        int most = Math.Min(count, MostChannels);
        int[] Some(int kept)
        {
            int[] order = [.. Enumerable.Range(0, count)];
            random.Shuffle(order);
            return order[..kept];
        }

        if (count > FewChannels && random.NextDouble() < method.DisjointShare)
        {
            int[] both = Some(most);
            return [both[..(most / 2)], both[(most / 2)..]];
        }

        int Kept() =>
            random.NextDouble() < FewChannelsShare
                ? random.Next(1, Math.Min(most, FewChannels) + 1)
                : Math.Max(1, (int)Math.Round(most * double.Lerp(method.LeastChannelShare, 1, random.NextDouble())));
        return [Some(Kept()), Some(Kept())];
    }
}
