using EegFoundation.Runtime;
using TorchSharp.Utils;

namespace EegFoundation.Layers;

/// <summary>A linear layer with float32 parameters that computes in the type of its input.</summary>
internal sealed class Dense : nn.Module<Tensor, Tensor>
{
    [ComponentName(Name = "weight")]
    private readonly Parameter _weight;

    [ComponentName(Name = "bias")]
    private readonly Parameter? _bias;

    public Dense(int inputs, int outputs, double deviation = Initial.Deviation, bool bias = true)
        : base(nameof(Dense))
    {
        _weight = Initial.Normal(deviation, outputs, inputs);
        _bias = bias ? Initial.Zeros(outputs) : null;
        RegisterComponents();
    }

    public override Tensor forward(Tensor input)
    {
        using var scope = NewDisposeScope();
        return Kernels.Linear(input, _weight.Like(input), _bias?.Like(input)).MoveToOuterDisposeScope();
    }

    /// <summary>A layer that keeps the size of its input.</summary>
    public static Dense Scaled(int inputs, int outputs, bool bias = true) => new(inputs, outputs, 1 / Math.Sqrt(inputs), bias);

    /// <summary>Computes only a run of the outputs.</summary>
    public Tensor Outputs(Tensor input, long first, long count)
    {
        using var scope = NewDisposeScope();
        return Kernels
            .Linear(input, _weight.narrow(0, first, count).Like(input), _bias?.narrow(0, first, count).Like(input))
            .MoveToOuterDisposeScope();
    }
}
