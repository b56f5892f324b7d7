using EegFoundation.Encoders;
using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using TorchSharp.Utils;

namespace EegFoundation.Heads;

/// <summary>
/// UniEEG's three ways to fuse the features of the channels (Table 10), each patch apart. Learned weights belong to electrodes, not
/// to places in the batch. Masked channels count as the mean of the others.
/// </summary>
internal sealed class ChannelFusion : TokenReader
{
    private const int Filters = 4;

    [ComponentName(Name = "fusion")]
    private readonly Dense? _fusion;
    private readonly ReadoutPlan _plan;

    public ChannelFusion(ReadoutPlan plan, int width)
        : base(nameof(ChannelFusion))
    {
        Check.That(
            plan.Patches > 0 && plan.Channels is [_, ..] == (plan.Kind != Readout.ChannelMean),
            "complete",
            plan.Kind,
            "The readout"
        );
        (_plan, Width) = (plan, plan.Patches!.Value * width * (plan.Kind == Readout.ChannelConvolution ? Filters : 1));
        _fusion = plan.Kind switch
        {
            Readout.ChannelConvolution => Dense.Scaled(plan.Channels!.Count, Filters),
            Readout.FullyConnected => Dense.Scaled(plan.Channels!.Count * width, width),
            _ => null,
        };
        RegisterComponents();
    }

    public override int Width { get; }

    public override Tensor forward(EncoderOutput input)
    {
        using var scope = NewDisposeScope();

        // [batch, channel, patch, width]
        var tokens = input.Tokens.to_type(ScalarType.Float32).unflatten(1, -1, _plan.Patches!.Value);
        var sound = input.TokenMask?.unflatten(1, -1, _plan.Patches.Value).unsqueeze(-1);
        var mean = tokens.MeanWhere(sound, [1], keepAxes: true);
        if (_fusion is null)
            return mean.flatten(1).MoveToOuterDisposeScope();

        var ordered = cat([sound is null ? tokens : where(sound, tokens, mean), mean], dim: 1)
            .index_select(1, tensor(PlacesIn(input)).SendTo(tokens.device));
        var fused = _fusion.call(
            _plan.Kind == Readout.ChannelConvolution ? ordered.permute(0, 2, 3, 1) : ordered.transpose(1, 2).flatten(2)
        );
        return fused.flatten(1).MoveToOuterDisposeScope();
    }

    /// <summary>Where each of the head's channels is. Only training may lack some, which then point past the last.</summary>
    private long[] PlacesIn(EncoderOutput input)
    {
        string[] names =
        [
            .. (
                input.Montage ?? throw new ArgumentException("This readout needs an encoder that sets its output's Montage.")
            ).Select(c => c.Name),
        ];
        string[] missing = [.. _plan.Channels!.Except(names)];
        return training || missing.Length == 0
            ? [.. _plan.Channels!.Select(name => Array.IndexOf(names, name) is >= 0 and var place ? place : (long)names.Length)]
            : throw new EegDataException(
                $"The batch lacks {Wording.Some(missing)}, which the head is tied to. Give the montage of training."
            );
    }
}
