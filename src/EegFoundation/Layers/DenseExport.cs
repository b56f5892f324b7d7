using EegFoundation.Graphs;

namespace EegFoundation.Layers;

/// <summary><see cref="Layers.Dense"/>, <see cref="Layers.Mlp"/> with GELU, and the norms, in ONNX.</summary>
internal static class DenseExport
{
    public static OnnxValue Dense(this OnnxPart layer, OnnxValue input)
    {
        var product = input.MatrixTimes(OnnxPart.Constant(layer.Read("weight").t()));
        return layer.HasWeight("bias") ? product + layer.Weight("bias") : product;
    }

    public static OnnxValue Mlp(this OnnxPart layer, OnnxValue input) => layer["fc2"].Dense(layer["fc1"].Dense(input).Gelu());

    public static OnnxValue Norm(this OnnxPart layer, OnnxValue input) =>
        OnnxValue.Of("LayerNormalization", [input, layer.Weight("weight"), layer.Weight("bias")], ("epsilon", 1e-6f));

    public static OnnxValue RunningNorm(this OnnxPart layer, OnnxValue input, float epsilon = 1e-5f) =>
        OnnxValue.Of(
            "BatchNormalization",
            [input, layer.Weight("weight"), layer.Weight("bias"), layer.Weight("running_mean"), layer.Weight("running_var")],
            ("epsilon", epsilon)
        );
}
