using EegFoundation.Encoders;
using TorchSharp.Utils;

namespace EegFoundation.Heads;

/// <summary>Makes one float32 vector, [batch, width], of an encoder's tokens.</summary>
internal abstract class TokenReader(string name) : nn.Module<EncoderOutput, Tensor>(name)
{
    public abstract int Width { get; }
}

/// <summary>A head that reads the tokens instead of the pooled vector.</summary>
internal sealed class ReadoutHead : Head
{
    [ComponentName(Name = "readout")]
    private readonly TokenReader _reader;

    [ComponentName(Name = "output")]
    private readonly Head _output;

    public ReadoutHead(ReadoutPlan plan, TokenReader reader, Head output)
        : base(nameof(ReadoutHead))
    {
        (Plan, _reader, _output) = (plan, reader, output);
        RegisterComponents();
    }

    public ReadoutPlan Plan { get; }

    public Head Output => _output;

    /// <summary>The vector that the last part gets.</summary>
    public Tensor Read(EncoderOutput input) => _reader.call(input);

    public override Tensor forward(EncoderOutput input)
    {
        using var scope = NewDisposeScope();
        return _output.call(input with { Pooled = _reader.call(input) }).MoveToOuterDisposeScope();
    }

    public override Tensor Loss(Tensor predictions, Tensor targets) => _output.Loss(predictions, targets);
}
