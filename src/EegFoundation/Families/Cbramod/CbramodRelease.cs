using EegFoundation.Encoders;
using EegFoundation.Encoders.Cbramod;

namespace EegFoundation.Families;

/// <summary>CBraMod's pretrained_weights.pth, without the last layer, which serves only its pretraining.</summary>
internal sealed class CbramodRelease : Release
{
    private const string Layer = @"encoder\.layers\.(\d+)\.";

    public override EncoderOptions Released => CbramodOptions.Released;

    public override double WindowSeconds => 30;

    protected override string Landmark => "patch_embedding.spectral_proj.0.weight";

    protected override string[] Prefixes => ["", "backbone."];

    protected override (string, string?)[] Names =>
        [
            (@"(patch_embedding\.mask_encoding|proj_out\..+)", null),
            .. Enumerable
                .Range(0, 3)
                .SelectMany(stage =>
                    new (string, string?)[]
                    {
                        ($@"patch_embedding\.proj_in\.{3 * stage}\.(\w+)", $"patch_embed.stages.{stage}.$1"),
                        ($@"patch_embedding\.proj_in\.{3 * stage + 1}\.(\w+)", $"patch_embed.stages.{stage}.norm_$1"),
                    }
                ),
            (@"patch_embedding\.spectral_proj\.0\.(\w+)", "spectrum_embed.$1"),
            (@"patch_embedding\.positional_encoding\.0\.(\w+)", "position_$1"),
            .. TorchAttention(Layer + "self_attn_s", "blocks.$1.channel_attn"),
            .. TorchAttention(Layer + "self_attn_t", "blocks.$1.time_attn"),
            (Layer + @"linear(\d)\.(\w+)", "blocks.$1.mlp.fc$2.$3"),
            (Layer + @"(norm\d\.\w+)", "blocks.$1.$2"),
        ];

    public override EncoderOptions SizesOf(ReleasedTensors tensors, int? heads) =>
        CbramodOptions.Released with
        {
            Layers = tensors.CountLayers(layer => $"encoder.layers.{layer}.self_attn_s.in_proj_weight", CbramodEncoder.Size / 2),
            HiddenWidth = tensors.Shape("encoder.layers.0.linear1.weight", 2)[0],
            Heads = heads ?? CbramodOptions.Released.Heads,
        };

    protected override Dictionary<string, Tensor> Rearrange(ReleasedTensors tensors) =>
        tensors.With(@"patch_embedding\.proj_in\.\d\.weight", kernel => kernel.dim() == 4 ? kernel.flatten(2) : kernel);
}
