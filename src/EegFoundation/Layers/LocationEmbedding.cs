using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using TorchSharp.Utils;

namespace EegFoundation.Layers;

/// <summary>
/// EEG-X's channel embedding (equation 3), [channel, width]. Each position is snapped to the nearest site of the 10-5 mesh, whose flat
/// coordinates u and v give the features sin uω, cos uω, sin vω, cos vω for ω = 1000^(−4k / width). Near electrodes get similar
/// vectors. A channel from p to q gets f(midway) + f(p) − f(q).
/// </summary>
public sealed class LocationEmbedding : nn.Module<Montage, Tensor>
{
    // About 5 cm to a unit. The fastest wave then spans the head; with a finer unit, far electrodes become alike again.
    private const double UnitsPerRadian = 2;
    private const double WavelengthBase = 1000;

    // Stored, so that a checkpoint does not change when the dictionary gains a site.
    [ComponentName(Name = "mesh")]
    private readonly Tensor _mesh;

    [ComponentName(Name = "coordinates")]
    private readonly Tensor? _coordinates;

    [ComponentName(Name = "table")]
    private readonly Parameter? _table;
    private readonly int _width;

    /// <summary>Creates the embedding.</summary>
    /// <param name="width">A multiple of 4.</param>
    /// <param name="learned">Gives each site a random, trainable vector instead, as the paper's ablation does.</param>
    public LocationEmbedding(int width, bool learned = false)
        : base(nameof(LocationEmbedding))
    {
        Check.That(width > 0 && width % 4 == 0, "a positive multiple of 4", width);
        (_mesh, _width) = (Directions(Scalp.Mesh, CPU), width);
        if (learned)
        {
            _table = Initial.Normal(0.5, 1, Scalp.Mesh.Count, width);
        }
        else
        {
            float[] flat =
            [
                .. Scalp
                    .Mesh.Select(Scalp.Flatten)
                    .SelectMany(site => new[] { site.Right, site.Front })
                    .Select(radians => (float)(UnitsPerRadian * radians)),
            ];
            _coordinates = tensor(flat, [Scalp.Mesh.Count, 2]);
        }

        RegisterComponents();
    }

    /// <summary>Embeds each channel, in float32.</summary>
    public override Tensor forward(Montage input)
    {
        using var scope = NewDisposeScope();
        HeadPosition[] first = [.. input.Select(channel => channel.Electrode.Position)],
            second = [.. input.Select(channel => (channel.Reference ?? channel.Electrode).Position)];
        var midway = first.Zip(second, (p, q) => new HeadPosition((p.X + q.X) / 2, (p.Y + q.Y) / 2, (p.Z + q.Z) / 2));
        var sites = Directions([.. midway, .. first, .. second], _mesh.device).MatrixTimes(_mesh.t()).argmax(1);
        var embedded = (
            _table?.squeeze(0).index_select(0, sites)
            ?? Sinusoids
                .Of(_coordinates!.index_select(0, sites).flatten(), _width / 4, WavelengthBase)
                .unflatten(0, -1, 2)
                .transpose(1, 2)
        )
            .reshape(3, input.Count, _width)
            .unbind(0);
        return embedded[0].Plus(embedded[1].Minus(embedded[2])).MoveToOuterDisposeScope();
    }

    private static Tensor Directions(IReadOnlyList<HeadPosition> positions, Device device) =>
        tensor(
            positions.Select(Scalp.DirectionOf).SelectMany(p => new[] { (float)p.X, (float)p.Y, (float)p.Z }).ToArray(),
            [positions.Count, 3]
        ).SendTo(device);
}
