using EegFoundation.Encoders.Hear;
using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Tokenizers;
using TorchSharp.Utils;

namespace EegFoundation.Pretraining.Hear;

/// <summary>Gives each patch of each channel a code, and keeps account of the codes given during a step.</summary>
internal sealed class NeuralTokenizer : nn.Module<EegBatch, (Quantized Quantized, Tensor? Mask)>
{
    [ComponentName(Name = "encoder")]
    private readonly HearEncoder _encoder;

    [ComponentName(Name = "projection")]
    private readonly Mlp _projection;

    [ComponentName(Name = "quantizer")]
    private readonly VectorQuantizer _quantizer;
    private readonly List<(Tensor Vectors, Tensor Codes)> _assigned = [];

    public NeuralTokenizer(HearOptions options, HearPretraining method)
        : base(nameof(NeuralTokenizer))
    {
        _quantizer = new(method.Codes, method.CodeWidth, method.CodebookDecay);
        (_encoder, _projection) = (new(options), Mlp.Tanh(options.Width, method.CodeWidth));
        RegisterComponents();
    }

    public int CountTokens(int channels, int samples) => _encoder.CountTokens(channels, samples);

    /// <summary>Intermediate tensors stay in the caller's scope.</summary>
    public override (Quantized Quantized, Tensor? Mask) forward(EegBatch input)
    {
        var encoded = _encoder.call(input);
        var quantized = _quantizer.call(_projection.call(encoded.Tokens));
        Tensor Sound(Tensor values) =>
            (encoded.TokenMask is null ? values.flatten(0, 1) : values[encoded.TokenMask]).DetachFromDisposeScope();
        _assigned.Add((Sound(quantized.Normalised.detach()), Sound(quantized.Codes)));
        return (quantized, encoded.TokenMask);
    }

    /// <summary>Ends a step, and tells how many codes it used and their perplexity: the size of an evenly used codebook that is as varied.</summary>
    public Dictionary<string, double> EndStep(bool updateCodebook)
    {
        using var scope = NewDisposeScope();
        scope.Attach(_assigned.SelectMany(step => new IDisposable[] { step.Vectors, step.Codes }));
        var (vectors, codes) = (cat([.. _assigned.Select(step => step.Vectors)]), cat([.. _assigned.Select(step => step.Codes)]));
        _assigned.Clear();
        if (updateCodebook)
            _quantizer.Update(vectors, codes);

        double[] shares =
        [
            .. codes.bincount(null).ToFloats().Where(count => count > 0).Select(count => (double)count / codes.shape[0]),
        ];
        return new()
        {
            ["codes_used"] = shares.Length,
            ["code_perplexity"] = Math.Exp(-shares.Sum(share => share * Math.Log(share))),
        };
    }
}
