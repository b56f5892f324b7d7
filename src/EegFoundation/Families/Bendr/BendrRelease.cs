using EegFoundation.Encoders;
using EegFoundation.Encoders.Bendr;

namespace EegFoundation.Families;

/// <summary>BENDR's encoder.pt and contextualizer.pt together, or one file that holds both, as braindecode's does.</summary>
internal sealed class BendrRelease : Release
{
    private const string Layer = @"transformer_layers\.(\d+)\.";
    private const string FirstKernel = "encoder.Encoder_0.0.weight";
    private const string PositionKernel = "relative_position.0.weight_v";

    public override EncoderOptions Released => BendrOptions.Paper;

    public override double WindowSeconds => 60;

    protected override string Landmark => FirstKernel;

    protected override string[] Prefixes => [""];

    protected override (string, string?)[] Names =>
        [
            (@"(mask_replacement|norm\.\w+)", null),
            (@"encoder\.Encoder_(\d+)\.0\.(\w+)", "latent.convs.$1.$2"),
            (@"encoder\.Encoder_(\d+)\.2\.(\w+)", "latent.norms.$1.$2"),
            (@"relative_position\.0\.weight_v", "context.position_direction"),
            (@"relative_position\.0\.weight_g", "context.position_gain"),
            (@"relative_position\.0\.bias", "context.position_bias"),
            (@"input_conditioning\.1\.(\w+)", "context.norm.$1"),
            (@"input_conditioning\.4\.(\w+)", "context.input.$1"),
            .. TorchAttention(Layer + "self_attn", "context.blocks.$1.attn"),
            (Layer + @"linear(\d)\.(\w+)", "context.blocks.$1.mlp.fc$2.$3"),
            (@"output_layer\.(\w+)", "context.output.$1"),
        ];

    protected override (string, string)[] Aliases =>
        [
            (@"^(contextualizer(_state_dict)?\.|encoder(_state_dict)?\.(?=encoder\.))", ""),
            (@"\.parametrizations\.weight\.original0$", ".weight_g"),
            (@"\.parametrizations\.weight\.original1$", ".weight_v"),
            (@"^input_conditioning\.3\.", "input_conditioning.4."),
        ];

    public override Dictionary<string, Tensor>? Select(Dictionary<string, Tensor> stored) =>
        AsAuthors(stored) is var plain && (plain.ContainsKey(FirstKernel) || plain.ContainsKey(PositionKernel)) ? plain : null;

    public override IEnumerable<string> Caveats(IEnumerable<string> storedKeys) =>
        storedKeys.Any(key => key.Contains("input_conditioning.3.", StringComparison.Ordinal))
            ?
            [
                .. base.Caveats(storedKeys),
                "It runs as its authors' BENDR, which skips the layer norm that braindecode applies after the transformer. "
                    + "That suits the released weights, but not ones that were trained further in braindecode.",
            ]
            : base.Caveats(storedKeys);

    public override EncoderOptions SizesOf(ReleasedTensors tensors, int? heads)
    {
        tensors.RequireAll(
            "BENDR is released as two files. Give both encoder.pt and contextualizer.pt.",
            FirstKernel,
            PositionKernel
        );
        int[] first = tensors.Shape(FirstKernel, 3),
            position = tensors.Shape(PositionKernel, 3);
        return BendrOptions.Paper with
        {
            Width = first[0],
            Kernel = first[2],
            Strides =
            [
                3,
                .. Enumerable.Repeat(2, tensors.CountLayers(stage => $"encoder.Encoder_{stage + 1}.0.weight", first[0])),
            ],
            PositionGroups = position[0] / position[1],
            PositionKernel = position[2],
            Layers = tensors.CountLayers(layer => $"transformer_layers.{layer}.self_attn.in_proj_weight", 3 * first[0]),
            HiddenWidth = tensors.Shape("transformer_layers.0.linear1.weight", 2)[0],
            Heads = heads ?? BendrOptions.Paper.Heads,
        };
    }

    protected override Dictionary<string, Tensor> Rearrange(ReleasedTensors tensors) =>
        tensors.With(@"(input_conditioning\.4|output_layer)\.weight", kernel => kernel.dim() == 3 ? kernel.flatten(1) : kernel);
}
