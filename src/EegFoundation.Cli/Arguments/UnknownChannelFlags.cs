using System.CommandLine;
using EegFoundation.Encoders;

namespace EegFoundation.Cli.Arguments;

/// <summary>What a model with a channel table does with other electrodes.</summary>
internal sealed class UnknownChannelFlags
{
    private readonly Option<UnknownChannels?> _policy = Flags.Choice<UnknownChannels>(
        "--unknown-channels",
        "For electrodes outside a model's channel table. Default: the checkpoint's."
    );
    private readonly Option<double?> _temperature = Flags.Positive(
        "--temperature",
        "Interpolate embeddings with this reach. Default: the checkpoint's.",
        "METRES"
    );

    public IEnumerable<Option> Options => [_policy, _temperature];

    /// <summary>Takes over the model, and returns it or a changed copy.</summary>
    public EegModel Apply(ParseResult parsed, EegModel model)
    {
        if (!Options.Any(parsed.Has))
            return model;
        using (model)
        {
            return model.WithUnknownChannels(
                parsed.GetValue(_policy) ?? UnknownChannels.InterpolateEmbedding,
                parsed.GetValue(_temperature)
            );
        }
    }
}
