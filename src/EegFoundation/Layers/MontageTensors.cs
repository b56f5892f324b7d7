using EegFoundation.Runtime;
using EegFoundation.Signals.Channels;

namespace EegFoundation.Layers;

/// <summary>How a bipolar channel, which has two positions, is placed.</summary>
public enum BipolarRule
{
    /// <summary>By both electrodes, so that C3-P3, C3-Cz and P3-C3 all differ.</summary>
    BothElectrodes,

    /// <summary>At its first electrode, as if it were referential.</summary>
    FirstLead,
}

internal static class MontageTensors
{
    // A head's radius, so that coordinates reach about 1.
    public const double MetresPerUnit = 0.1;

    /// <summary>Each channel's two positions as [channel, 3]. A referential channel has its one position twice.</summary>
    public static (Tensor First, Tensor Second) Positions(Montage montage, BipolarRule rule, Device device)
    {
        Tensor Table(IEnumerable<HeadPosition> positions) =>
            tensor(
                positions
                    .SelectMany(p => new[] { p.X, p.Y - Scalp.Centre.Y, p.Z - Scalp.Centre.Z })
                    .Select(metres => (float)(metres / MetresPerUnit))
                    .ToArray(),
                [montage.Count, 3]
            ).SendTo(device);
        return (
            Table(montage.Select(channel => channel.Electrode.Position)),
            Table(
                montage.Select(channel =>
                    ((rule == BipolarRule.BothElectrodes ? channel.Reference : null) ?? channel.Electrode).Position
                )
            )
        );
    }

    /// <summary>[channel, 3]. A bipolar channel lies midway between its electrodes.</summary>
    public static Tensor Midpoints(Montage montage, Device device)
    {
        var (first, second) = Positions(montage, BipolarRule.BothElectrodes, device);
        return first.Plus(second).Times(0.5);
    }
}
