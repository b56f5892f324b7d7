using EegFoundation.Encoders;
using EegFoundation.Encoders.Eegpt;

namespace EegFoundation.Families;

/// <summary>EEGPT's Lightning checkpoint. Downstream work uses its moving average, the target encoder.</summary>
internal sealed class EegptRelease : Release
{
    private static readonly string[] NeverTrained = ["AF7", "AF8", "PO5", "PO6"];

    public override EncoderOptions Released => EegptOptions.Paper;

    public override double WindowSeconds => 4;

    protected override string Landmark => "summary_token";

    protected override string[] Prefixes => ["state_dict.target_encoder.", "target_encoder.", ""];

    protected override (string, string?)[] Names =>
        [
            (@"patch_embed\.proj\.(\w+)", "patch_embed.$1"),
            (@"chan_embed\.weight", "channel_embed.weight"),
            (@"(blocks|norm)\..+", "transformer.$0"),
        ];

    public override EncoderOptions SizesOf(ReleasedTensors tensors, int? heads)
    {
        int[] patch = tensors.Shape("patch_embed.proj.weight", 4);
        return EegptOptions.Paper with
        {
            Width = patch[0],
            PatchSamples = patch[3],
            PatchStride = patch[3],
            SummaryTokens = tensors.Shape(Landmark, 3)[1],
            Layers = tensors.CountLayers(layer => $"blocks.{layer}.attn.qkv.weight", patch[0]),
            MlpRatio = tensors.Shape("blocks.0.mlp.fc1.weight", 2)[0] / patch[0],
            Heads = heads ?? EegptOptions.Paper.Heads,
        };
    }

    public override EncoderOptions AsTrained(EncoderOptions sizes, ReleasedTensors tensors) =>
        (EegptOptions)sizes with
        {
            TrainedChannels = [.. EegptOptions.Paper.Channels.Except(NeverTrained)],
        };

    protected override Dictionary<string, Tensor> Rearrange(ReleasedTensors tensors) =>
        new(tensors.All)
        {
            ["patch_embed.proj.weight"] = tensors.Get("patch_embed.proj.weight", 4).flatten(1),
            ["chan_embed.weight"] = tensors.Get("chan_embed.weight", 2).unsqueeze(0),
        };
}
