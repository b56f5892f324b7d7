using EegFoundation.Layers;
using EegFoundation.Runtime;
using TorchSharp.Utils;

namespace EegFoundation.Tokenizers;

/// <summary>
/// Group normalisation of [batch, filter, row, step] over all sound rows of an example. Shared statistics keep the
/// amplitude differences between rows; masked rows do not count.
/// </summary>
internal sealed class MaskedGroupNorm : nn.Module<Tensor, Tensor?, Tensor>
{
    private const double Epsilon = 1e-5;

    [ComponentName(Name = "weight")] private readonly Parameter _weight;
    [ComponentName(Name = "bias")] private readonly Parameter _bias;
    private readonly int _groups;

    public MaskedGroupNorm(int groups, int filters) : base(nameof(MaskedGroupNorm))
    {
        (_weight, _bias, _groups) = (Initial.Ones(filters), Initial.Zeros(filters), groups);
        RegisterComponents();
    }

    /// <param name="input">[batch, filter, row, step].</param>
    /// <param name="rowMask">[batch, row], or null.</param>
    public override Tensor forward(Tensor input, Tensor? rowMask)
    {
        using var scope = NewDisposeScope();
        if (rowMask is null) return nn.functional.group_norm(input, _groups, _weight.Like(input), _bias.Like(input), Epsilon).MoveToOuterDisposeScope();

        long[] shape = input.shape, withinGroup = [2, 3, 4];
        var grouped = input.to_type(ScalarType.Float32).reshape(shape[0], _groups, -1, shape[2], shape[3]);
        var sound = rowMask.view(shape[0], 1, 1, -1, 1);
        var centred = grouped - grouped.MeanWhere(sound, withinGroup, keepAxes: true);
        var scaled = centred * (centred.square().MeanWhere(sound, withinGroup, keepAxes: true) + Epsilon).rsqrt();
        return (scaled.view(shape) * _weight.view(-1, 1, 1) + _bias.view(-1, 1, 1)).to_type(input.dtype).MoveToOuterDisposeScope();
    }
}
