using EegFoundation.Encoders;
using EegFoundation.Encoders.Labram;
using EegFoundation.Runtime;

namespace EegFoundation.Families;

/// <summary>
/// labram-base.pth, braindecode's copy of it, or what the authors' fine-tuning saves. Which of its rows were trained is not
/// stated, so all count as trained.
/// </summary>
internal sealed class LabramRelease : Release
{
    public override EncoderOptions Released => LabramOptions.Base;

    public override double WindowSeconds => 4;

    protected override string Landmark => "patch_embed.conv1.weight";

    protected override string[] Prefixes => ["model.student.", "student.", "model.", ""];

    protected override (string, string)[] Aliases =>
        [
            (@"^patch_embed\.temporal_conv\.", "patch_embed."),
            ("^position_embedding$", "pos_embed"),
            ("^temporal_embedding$", "time_embed"),
            (@"\.mlp\.0\.", ".mlp.fc1."),
            (@"\.mlp\.2\.", ".mlp.fc2."),
        ];

    protected override (string, string?)[] Names =>
        [
            (@"(mask_token|lm_head\..+|.+\.[qv]_bias)", null),
            .. Enumerable
                .Range(0, 3)
                .SelectMany(stage =>
                    new (string, string?)[]
                    {
                        ($@"patch_embed\.conv{stage + 1}\.(\w+)", $"patch_embed.stages.{stage}.$1"),
                        ($@"patch_embed\.norm{stage + 1}\.(\w+)", $"patch_embed.stages.{stage}.norm_$1"),
                    }
                ),
            ("pos_embed", "channel_embed.weight"),
            (@"(blocks|norm)\..+", "transformer.$0"),
            (@"fc_norm\.(\w+)", "pool_norm.$1"),
        ];

    public override EncoderOptions SizesOf(ReleasedTensors tensors, int? heads)
    {
        if (tensors.Shape("pos_embed", 3)[1] - 1 is var rows && rows != LabramOptions.Base.Channels.Count)
        {
            throw tensors.Refusal(
                $"has a table of {rows} channels that it does not name. "
                    + $"Give weights with the release's {LabramOptions.Base.Channels.Count}."
            );
        }

        int width = tensors.Shape("cls_token", 3)[2],
            filters = tensors.Shape(Landmark, 4)[0];
        return LabramOptions.Base with
        {
            Filters = filters,
            PatchSamples = width / filters * 8,
            Layers = tensors.CountLayers(layer => $"blocks.{layer}.attn.qkv.weight", width),
            MlpRatio = tensors.Shape("blocks.0.mlp.fc1.weight", 2)[0] / width,
            MaxPatches = tensors.Shape("time_embed", 3)[1],
            Heads = heads ?? LabramOptions.Base.Heads,
            QueryKeyNorm = tensors.All.ContainsKey("blocks.0.attn.q_norm.weight"),
            AttentionBias = tensors.All.ContainsKey("blocks.0.attn.q_bias"),
            LayerScale = tensors.All.ContainsKey("blocks.0.gamma_1"),
        };
    }

    public override EncoderOptions AsTrained(EncoderOptions sizes, ReleasedTensors tensors) =>
        (LabramOptions)sizes with
        {
            TrainedChannels = LabramOptions.Base.Channels,
        };

    protected override Dictionary<string, Tensor> Rearrange(ReleasedTensors tensors)
    {
        // Row 0 of the table belongs to the class token. The pooling norm is new in fine-tuning.
        var (positions, classToken) = (tensors.Get("pos_embed", 3), tensors.Get("cls_token", 3));
        var rearranged = tensors.With(@"patch_embed\.conv\d\.weight", kernel => kernel.dim() == 4 ? kernel.flatten(2) : kernel);
        rearranged["pos_embed"] = positions.narrow(1, 1, positions.shape[1] - 1);
        rearranged["cls_token"] = classToken.Plus(positions.narrow(1, 0, 1));

        // A fine-tuned model has no last norm, and passes its patch tokens through the pooling norm instead.
        if (!rearranged.ContainsKey("norm.weight") && rearranged.ContainsKey("fc_norm.weight"))
        {
            rearranged["norm.weight"] = tensors.Get("fc_norm.weight", 1);
            rearranged.TryAdd("norm.bias", tensors.Get("fc_norm.bias", 1));
        }

        rearranged.TryAdd("fc_norm.weight", ones(positions.shape[2]));
        rearranged.TryAdd("fc_norm.bias", zeros(positions.shape[2]));
        foreach (
            string attention in tensors
                .All.Keys.Where(key => key.EndsWith(".q_bias", StringComparison.Ordinal))
                .Select(key => key[..^"q_bias".Length])
        )
        {
            var query = tensors.Get(attention + "q_bias", 1);
            rearranged[attention + "qkv.bias"] = cat([query, zeros_like(query), tensors.Get(attention + "v_bias", 1)]);
        }

        return rearranged;
    }
}
