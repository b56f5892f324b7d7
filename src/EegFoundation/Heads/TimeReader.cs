using EegFoundation.Encoders;
using EegFoundation.Layers;
using EegFoundation.Runtime;
using TorchSharp.Utils;

namespace EegFoundation.Heads;

/// <summary>BENDR's two classifiers, up to their last layer.</summary>
internal sealed class TimeReader : TokenReader
{
    private const int Bins = 4;
    private const double HiddenDropout = 0.4;

    [ComponentName(Name = "hidden")]
    private readonly Dense? _hidden;

    [ComponentName(Name = "norm")]
    private readonly RunningNorm? _norm;

    public TimeReader(Readout kind, int width)
        : base(nameof(TimeReader))
    {
        Width = kind == Readout.TimeBins ? Bins * width / 3 : width;
        if (kind == Readout.TimeBins)
            (_hidden, _norm) = (Dense.Scaled(Bins * width, Width), new(Width));
        RegisterComponents();
    }

    public override int Width { get; }

    public override Tensor forward(EncoderOutput input)
    {
        using var scope = NewDisposeScope();
        var tokens = input.Tokens.to_type(ScalarType.Float32);
        if (_hidden is null)
            return tokens.select(1, -1).MoveToOuterDisposeScope();
        var bins = nn.functional.adaptive_avg_pool1d(tokens.transpose(1, 2), Bins).flatten(1);
        return _norm!.call(this.Dropout(_hidden.call(bins), HiddenDropout).relu()).MoveToOuterDisposeScope();
    }
}
