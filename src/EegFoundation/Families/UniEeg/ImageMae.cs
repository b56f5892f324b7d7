using EegFoundation.Checkpoints;
using EegFoundation.Runtime;
using EegFoundation.Signals;

namespace EegFoundation.Encoders.UniEeg;

/// <summary>Starts UniEEG's encoder from that of an image MAE, with the keys of its authors' release and of timm.</summary>
internal static class ImageMae
{
    private const string PatchKernel = "patch_embed.proj.weight";

    /// <exception cref="EegDataException">The file cannot be read, or is of another size than the encoder.</exception>
    public static void Load(string path, UniEegEncoder encoder)
    {
        using var scope = NewDisposeScope();
        var stored = WeightFile.Read(path);
        string prefix = stored
            .Keys.FirstOrDefault(key => key.EndsWith(PatchKernel, StringComparison.Ordinal))
            ?[..^PatchKernel.Length]
            ?? throw new EegDataException(
                $"{path} has no {PatchKernel}, so it is no image MAE. Give a file such as mae_pretrain_vit_base.pth."
            );

        // The position table is fixed, and is computed for our grid instead.
        var translated = new Dictionary<string, Tensor>();
        foreach (var (key, tensor) in stored.Under(prefix))
        {
            if (key == PatchKernel)
                translated["patch_embed.weight"] = GreyKernel(tensor, ((UniEegOptions)encoder.Options).PatchSize);
            else if (key is "patch_embed.proj.bias" or "cls_token")
                translated[key.Replace(".proj", "", StringComparison.Ordinal)] = tensor;
            else if (key.Split('.')[0] is "blocks" or "norm")
                translated["transformer." + key] = tensor;
        }

        Weights.Copy(
            translated,
            encoder.state_dict().Where(pair => !pair.Key.StartsWith("decoder.", StringComparison.Ordinal)).ToDictionary(),
            path,
            "does not fit this UniEEG. Choose the model's width and layers as in the file: unieeg-paper is ViT-Base."
        );
    }

    /// <summary>[width, colour, side, side] to [width, pixel], giving nearly the same token for a grey patch of our size.</summary>
    private static Tensor GreyKernel(Tensor kernel, int side) =>
        kernel.shape is [_, <= 4, > 0 and <= 64 and var height, > 0 and <= 64 and var width]
            ? nn
                .functional.interpolate(
                    kernel.to_type(ScalarType.Float32).sum(1, keepdim: true),
                    [side, side],
                    mode: InterpolationMode.Bilinear,
                    align_corners: false
                )
                .flatten(1)
                .Times((double)height * width / (side * side))
            : kernel;
}
