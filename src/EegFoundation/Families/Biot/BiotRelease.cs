using EegFoundation.Encoders;
using EegFoundation.Encoders.Biot;

namespace EegFoundation.Families;

/// <summary>BIOT's three files, of 16 or 18 rows, and braindecode's copies of them.</summary>
internal sealed class BiotRelease : Release
{
    private const string Layer = @"transformer\.layers\.layers\.(\d+)\.";

    public override EncoderOptions Released => BiotOptions.Released;

    public override double WindowSeconds => 10;

    protected override string Landmark => "channel_tokens.weight";

    protected override string[] Prefixes => ["", "biot.", "encoder.", "state_dict."];

    protected override (string, string?)[] Names =>
        [
            (@"(index|positional_encoding\.pe|.+\.to_[qkv]\.weight)", null),
            (@"patch_embedding\.projection\.(\w+)", "patch_embed.$1"),
            (@"channel_tokens\.weight", "channel_embed.weight"),
            (Layer + @"0\.norm\.(\w+)", "transformer.blocks.$1.norm1.$2"),
            (Layer + @"0\.fn\.to_out\.(\w+)", "transformer.blocks.$1.attn.proj.$2"),
            (Layer + @"1\.norm\.(\w+)", "transformer.blocks.$1.norm2.$2"),
            (Layer + @"1\.fn\.fn\.w(\d)\.(\w+)", "transformer.blocks.$1.mlp.fc$2.$3"),
        ];

    public override EncoderOptions SizesOf(ReleasedTensors tensors, int? heads)
    {
        int[] projection = tensors.Shape("patch_embedding.projection.weight", 2);
        return BiotOptions.Released with
        {
            Width = projection[0],
            FrameSamples = 2 * (projection[1] - 1),
            FrameStride = projection[1] - 1,
            Layers = CountLayers(tensors),
            MlpRatio = tensors.Shape("transformer.layers.layers.0.1.fn.fn.w1.weight", 2)[0] / projection[0],
            Heads = heads ?? BiotOptions.Released.Heads,
        };
    }

    public override EncoderOptions AsTrained(EncoderOptions sizes, ReleasedTensors tensors)
    {
        string[] rows = [.. BiotOptions.Released.Channels.Take(tensors.Shape(Landmark, 2)[0])];
        return (BiotOptions)sizes with { Channels = rows, TrainedChannels = rows };
    }

    protected override Dictionary<string, Tensor> Rearrange(ReleasedTensors tensors)
    {
        var rearranged = tensors.With(Landmark, table => table.unsqueeze(0));
        foreach (int layer in Enumerable.Range(0, CountLayers(tensors)))
        {
            rearranged[$"transformer.blocks.{layer}.attn.qkv.weight"] = cat([
                .. "qkv".Select(part => tensors.Get($"transformer.layers.layers.{layer}.0.fn.to_{part}.weight", 2)),
            ]);
        }

        return rearranged;
    }

    private static int CountLayers(ReleasedTensors tensors) =>
        tensors.CountLayers(
            layer => $"transformer.layers.layers.{layer}.0.fn.to_out.weight",
            tensors.Shape("patch_embedding.projection.weight", 2)[0]
        );
}
