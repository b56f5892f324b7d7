using TorchSharp.Utils;

namespace EegFoundation.Layers;

/// <summary>Group normalisation of float32 [batch, feature, ...].</summary>
internal sealed class GroupedNorm : nn.Module<Tensor, Tensor>
{
    [ComponentName(Name = "weight")]
    private readonly Parameter _weight;

    [ComponentName(Name = "bias")]
    private readonly Parameter _bias;
    private readonly int _groups;

    public GroupedNorm(int groups, int features)
        : base(nameof(GroupedNorm))
    {
        (_weight, _bias, _groups) = (Initial.Ones(features), Initial.Zeros(features), groups);
        RegisterComponents();
    }

    public override Tensor forward(Tensor input) => nn.functional.group_norm(input, _groups, _weight, _bias, eps: 1e-5);
}
