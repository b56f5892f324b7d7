using TorchSharp.Utils;

namespace EegFoundation.Layers;

/// <summary>Two linear layers with an activation between them, GELU by default.</summary>
internal sealed class Mlp : nn.Module<Tensor, Tensor>
{
    [ComponentName(Name = "fc1")]
    private readonly Dense _first;

    [ComponentName(Name = "fc2")]
    private readonly Dense _second;
    private readonly Func<Tensor, Tensor> _activation;

    public Mlp(Dense first, Dense second, Func<Tensor, Tensor>? activation = null)
        : base(nameof(Mlp))
    {
        (_first, _second, _activation) = (first, second, activation ?? nn.functional.gelu);
        RegisterComponents();
    }

    /// <summary>LaBraM's task layer: linear, tanh, linear.</summary>
    public static Mlp Tanh(int width, int outputs) => new(new(width, width), new(width, outputs), hidden => hidden.tanh());

    public override Tensor forward(Tensor input)
    {
        using var scope = NewDisposeScope();
        return _second.call(_activation(_first.call(input))).MoveToOuterDisposeScope();
    }
}
