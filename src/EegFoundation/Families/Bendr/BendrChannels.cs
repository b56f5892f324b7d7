using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using EegFoundation.Tokenizers;

namespace EegFoundation.Encoders.Bendr;

/// <summary>BENDR's 20 rows: the 10-20 electrodes, with zeros for absent ones, and a row that tells the window's scale.</summary>
internal static class BendrChannels
{
    public const int Rows = 20;

    // The dictionary has turned T3 to T6 into these names.
    private static readonly string[] Electrodes = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".Split(' ');

    public static ChannelUse UseOf(Montage montage)
    {
        string[] names = [.. montage.Select(channel => channel.Name)];
        return names.Intersect(Electrodes).ToArray() is [_, ..] matched
            ? new(matched) { Dropped = [.. names.Except(Electrodes)], Missing = [.. Electrodes.Except(names)] }
            : throw new EegDataException(
                $"BENDR reads only the 19 electrodes of the 10-20 system, and none is among {Wording.Some(names)}. Use a model for any montage, such as bendr-gnn."
            );
    }

    /// <summary>[batch, 20, sample]. One minimum and maximum over all sound channels, and any zeros, map the window to −1 and 1.</summary>
    public static Tensor Map(EegBatch batch, double? datasetRange)
    {
        UseOf(batch.Layout);
        using var scope = NewDisposeScope();
        string[] names = [.. batch.Montage.Select(channel => channel.Name)];
        var device = batch.Samples.device;

        // An extra channel of zeros, which is never sound, stands for every absent electrode.
        var rows = tensor(
                Electrodes.Select(name => Array.IndexOf(names, name) is >= 0 and var place ? place : (long)names.Length).ToArray()
            )
            .SendTo(device);
        var samples = nn.functional.pad(batch.SoundSamples(), (0, 0, 0, 1));
        var sound = batch.Mask ?? ones(batch.Samples.shape[..2], ScalarType.Bool, device);
        var absent = zeros([sound.shape[0], 1], ScalarType.Bool, device);
        var present = cat([sound, absent], dim: 1).index_select(1, rows);
        var ignored = cat([sound.logical_not(), present.all(1, keepdim: true)], dim: 1);

        var low = samples.amin([2]).masked_fill(ignored, Held(double.PositiveInfinity)).amin([1]).view(-1, 1, 1);
        var range = samples.amax([2]).masked_fill(ignored, Held(double.NegativeInfinity)).amax([1]).view(-1, 1, 1).Minus(low);
        var scaled =
            (samples.index_select(1, rows).Minus(low) / range.clamp_min(Held(1e-12))).Times(2).Plus(-1) * present.unsqueeze(-1);
        var scale = datasetRange is { } whole ? range.Times(1 / whole).clamp_max(Held(1)).Times(2).Plus(-1) : zeros_like(range);
        return cat([scaled, scale.expand(-1, 1, samples.shape[2])], dim: 1).MoveToOuterDisposeScope();
    }
}
