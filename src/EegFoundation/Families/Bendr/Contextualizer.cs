using EegFoundation.Layers;
using EegFoundation.Runtime;
using TorchSharp.Utils;

namespace EegFoundation.Encoders.Bendr;

/// <summary>BENDR's second stage: a convolution for position, then a transformer at three times the width.</summary>
internal sealed class Contextualizer : nn.Module<Tensor, ScalarType, Tensor>
{
    [ComponentName(Name = "position_direction")]
    private readonly Parameter _positionDirection;

    [ComponentName(Name = "position_gain")]
    private readonly Parameter _positionGain;

    [ComponentName(Name = "position_bias")]
    private readonly Parameter _positionBias;

    [ComponentName(Name = "norm")]
    private readonly Norm _norm;

    [ComponentName(Name = "input")]
    private readonly Dense _input;

    [ComponentName(Name = "blocks")]
    private readonly ModuleList<TransformerBlock> _blocks;

    [ComponentName(Name = "output")]
    private readonly Dense? _output;
    private readonly ContextOptions _options;

    public Contextualizer(ContextOptions options)
        : base(nameof(Contextualizer))
    {
        int width = options.Width;
        _positionDirection = Initial.Normal(2.0 / width, width, width / options.PositionGroups, options.PositionKernel);
        (_positionGain, _positionBias) = (Initial.Ones(1, 1, options.PositionKernel), Initial.Zeros(width));
        (_norm, _input, _options) = (new(width, epsilon: 1e-5), Dense.Scaled(width, 3 * width), options);
        _blocks = new BlockDesign(3 * width, options.Heads, options.HiddenWidth)
        {
            NormEpsilon = options.NormalisedBlocks ? 1e-5 : null,
            Dropout = options.Dropout,
            DropPath = options.DropPath,
        }.Stack(options.Layers);
        _output = options.Layers > 0 ? Dense.Scaled(3 * width, width) : null;
        RegisterComponents();
    }

    /// <summary>float32 [batch, step, width] to [batch, 1 + step, width]; without layers, to the transformer's wider input.</summary>
    public override Tensor forward(Tensor latents, ScalarType computeType)
    {
        using var scope = NewDisposeScope();

        // Weight normalisation, with one norm for each tap.
        var kernel = _positionDirection * _positionGain * _positionDirection.Squared().sum([0, 1], keepdim: true).rsqrt();
        var position = latents.transpose(1, 2).Convolve(kernel, _positionBias, padding: _options.PositionKernel / 2);
        var placed = _norm.call(latents.Plus(nn.functional.gelu(position).transpose(1, 2)));
        var steps = _input.call(this.Dropout(placed, _options.Dropout).to_type(computeType));

        var tokens = cat([ones_like(steps.narrow(1, 0, 1)).Times(_options.StartToken), steps], dim: 1);
        foreach (var block in _blocks)
            tokens = block.call(tokens, default);
        return (_output?.call(tokens) ?? tokens).MoveToOuterDisposeScope();
    }
}
