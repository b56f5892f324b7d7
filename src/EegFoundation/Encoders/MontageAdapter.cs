using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using EegFoundation.Tokenizers;

namespace EegFoundation.Encoders;

/// <summary>
/// Turns a batch into the channels that an encoder with a table takes: it drops or interpolates as the policy says, and for a table of
/// bipolar rows derives them from referential channels. Each new channel is a weighted sum of the old ones.
/// </summary>
internal sealed class MontageAdapter(ChannelTable table, UnknownChannels policy)
{
    private readonly MontageChannel[] _rows = [.. table.Trained];
    private readonly SmallCache<string, Route[]> _routes = new();

    private bool IsBipolar => _rows.All(row => row.Reference is not null);

    private bool InterpolatesSignal => policy is UnknownChannels.SphericalSplines or UnknownChannels.FieldMapping;

    /// <summary>The channels that a signal is interpolated onto.</summary>
    private IEnumerable<MontageChannel> Targets => _rows.Where(row => IsBipolar || row.Reference is null);

    /// <summary>The most channels that the encoder gets.</summary>
    public int CountChannels(int channels) => InterpolatesSignal ? Targets.Count() : channels;

    public ChannelUse UseOf(Montage montage)
    {
        var routes = RoutesOf(montage, sound: null);
        if (routes.Length == 0)
        {
            throw new EegDataException(
                $"The model can use none of the channels {Wording.Some(montage.Select(c => c.Name))} when unknown ones are "
                    + $"{(InterpolatesSignal ? "interpolated as signals, which needs referential channels" : "dropped")}. Let it interpolate their embeddings (--unknown-channels interpolate-embedding)."
            );
        }

        return new([.. routes.Where(route => route.IsExact).Select(route => route.Channel.Name)])
        {
            Interpolated = [.. routes.Where(route => !route.IsExact).Select(route => route.Channel.Name)],
            Dropped =
            [
                .. montage
                    .Where((_, channel) => routes.All(route => route.Weights[channel] == 0))
                    .Select(channel => channel.Name),
            ],
        };
    }

    /// <summary>The result's tensors belong to the caller's dispose scope.</summary>
    public EegBatch Adapt(EegBatch batch)
    {
        var routes = RoutesOf(batch.Montage, sound: null);
        if (routes.Length == 0)
        {
            // Augmentation may leave nothing that the encoder knows of a montage that it can use.
            UseOf(batch.Layout);
            return new(zeros_like(batch.Samples.narrow(1, 0, 1)), new([_rows[0]]), computeType: batch.ComputeType);
        }

        if (!InterpolatesSignal && routes.Select(route => route.Channel).SequenceEqual(batch.Montage))
            return batch;

        // A masked channel takes no part in an interpolation, so each example may need weights of its own.
        float[]?[] masks = batch.HostMask?.ToRows() ?? new float[]?[1];
        var (weights, usable) = (new List<float>(), new List<bool>());
        foreach (float[]? sound in masks)
        {
            var own = (InterpolatesSignal ? RoutesOf(batch.Montage, sound) : routes).ToDictionary(
                route => route.Channel.Name,
                route => route.Weights
            );
            foreach (float[]? row in routes.Select(route => own.GetValueOrDefault(route.Channel.Name)))
            {
                weights.AddRange(row ?? new float[batch.Montage.Count]);
                usable.Add(
                    row is not null && (sound is null || row.Zip(sound).All(source => source.First == 0 || source.Second != 0))
                );
            }
        }

        var device = batch.Samples.device;
        var mask = usable.Contains(false) ? tensor(usable.ToArray(), [masks.Length, routes.Length]) : null;
        return new(
            tensor(weights.ToArray(), [masks.Length, routes.Length, batch.Montage.Count])
                .SendTo(device)
                .MatrixTimes(batch.SoundSamples()),
            new(routes.Select(route => route.Channel)),
            mask?.SendTo(device),
            batch.ComputeType
        )
        {
            HostMask = mask,
        };
    }

    private static float[] Unit(Montage montage, int channel, float weight = 1) =>
        [.. montage.Select((_, index) => index == channel ? weight : 0)];

    private static float[] Difference(float[] first, float[] second) => [.. first.Zip(second, (a, b) => a - b)];

    private Route[] RoutesOf(Montage montage, float[]? sound) => _routes.Get($"{montage.Id} {string.Concat(sound ?? [])}", () =>
        {
            var places = montage
                .Index()
                .Where(channel => sound?[channel.Index] != 0)
                .DistinctBy(channel => channel.Item.Name)
                .ToDictionary(channel => channel.Item.Name, channel => channel.Index);
            return [.. InterpolatesSignal ? Interpolate(montage, places) : Select(montage, places)];
        });

    /// <summary>A row as it was recorded, reversed, or as the difference of its electrodes; null if the montage does not have it.</summary>
    private static float[]? Measure(MontageChannel row, Montage montage, Dictionary<string, int> places) =>
        places.TryGetValue(row.Name, out int same) ? Unit(montage, same)
        : row.Reference is null ? null
        : places.TryGetValue($"{row.Reference.Name}-{row.Electrode.Name}", out int reversed) ? Unit(montage, reversed, -1)
        : places.TryGetValue(row.Electrode.Name, out int first) && places.TryGetValue(row.Reference.Name, out int second)
            ? Difference(Unit(montage, first), Unit(montage, second))
        : null;

    private IEnumerable<Route> Select(Montage montage, Dictionary<string, int> places)
    {
        Route[] derived = IsBipolar
            ?
            [
                .. from row in _rows
                let weights = Measure(row, montage, places)
                where weights is not null
                select new Route(row, weights, IsExact: true),
            ]
            : [];

        // Beside derived rows, the many referential channels of a cap would only drown them.
        var others = montage
            .Select((channel, index) => new Route(channel, Unit(montage, index), table.Knows(channel)))
            .Where(
                (route, index) =>
                    derived.All(row => row.Weights[index] == 0) && (derived.Length == 0 || route.Channel.Reference is not null)
            );
        return derived.Concat(others.Where(route => route.IsExact || policy == UnknownChannels.InterpolateEmbedding));
    }

    private IEnumerable<Route> Interpolate(Montage montage, Dictionary<string, int> places)
    {
        int[] sources = [.. places.Values.Where(channel => montage[channel].Reference is null)];
        Electrode[] electrodes =
        [
            .. Targets.SelectMany(row => new[] { row.Electrode, row.Reference }).OfType<Electrode>().Distinct(),
        ];
        Func<IReadOnlyList<HeadPosition>, IReadOnlyList<HeadPosition>, double[][]> method =
            policy == UnknownChannels.SphericalSplines ? SignalInterpolation.SphericalSplines : SignalInterpolation.FieldMapping;
        double[][]? matrix =
            sources.Length == 0
                ? null
                : method(
                    [.. sources.Select(channel => montage[channel].Electrode.Position)],
                    [.. electrodes.Select(e => e.Position)]
                );
        float[] Potential(Electrode electrode) =>
            Measure(new(electrode), montage, places)
            ??
            [
                .. montage.Select(
                    (_, channel) =>
                        Array.IndexOf(sources, channel) is >= 0 and var source
                            ? (float)matrix![Array.IndexOf(electrodes, electrode)][source]
                            : 0
                ),
            ];

        foreach (var row in Targets)
        {
            if (Measure(row, montage, places) is { } measured)
            {
                yield return new(row, measured, IsExact: true);
            }
            else if (matrix is not null)
            {
                yield return new(
                    row,
                    row.Reference is null
                        ? Potential(row.Electrode)
                        : Difference(Potential(row.Electrode), Potential(row.Reference)),
                    IsExact: false
                );
            }
        }
    }

    /// <param name="Channel">What the encoder gets.</param>
    /// <param name="Weights">Of each recorded channel.</param>
    /// <param name="IsExact">Whether both the signal was measured and the row was trained.</param>
    private sealed record Route(MontageChannel Channel, float[] Weights, bool IsExact);
}
