using EegFoundation.Encoders.Hear;
using EegFoundation.Layers;
using EegFoundation.Objectives;
using EegFoundation.Runtime;
using EegFoundation.Tokenizers;
using TorchSharp.Utils;

namespace EegFoundation.Pretraining.Hear;

/// <summary>Gives each patch of each channel a code, and keeps account of the codes given during a step.</summary>
internal sealed class NeuralTokenizer : nn.Module<TrainingBatch, (Quantized Quantized, Tensor? Mask)>
{
    [ComponentName(Name = "encoder")]
    private readonly HearEncoder _encoder;

    [ComponentName(Name = "projection")]
    private readonly Mlp _projection;

    [ComponentName(Name = "quantizer")]
    private readonly VectorQuantizer _quantizer;
    private readonly int _codeWidth;
    private readonly int _codes;
    private readonly bool _centres;
    private readonly List<(Tensor Vectors, Tensor Codes, Tensor Batch)> _assigned = [];

    public NeuralTokenizer(HearOptions options, HearPretraining method)
        : base(nameof(NeuralTokenizer))
    {
        _quantizer = new(method.Codes, method.CodeWidth, method.CodebookDecay);
        (_encoder, _projection) = (new(options), Mlp.Tanh(options.Width, method.CodeWidth));
        (_codes, _codeWidth, _centres) = (method.Codes, method.CodeWidth, method.CentreCodes);
        RegisterComponents();
    }

    public HearEncoder Encoder => _encoder;

    public int CountTokens(int channels, int samples) => _encoder.CountTokens(channels, samples);

    /// <summary>Intermediate tensors stay in the caller's scope.</summary>
    public override (Quantized Quantized, Tensor? Mask) forward(TrainingBatch input)
    {
        var encoded = _encoder.call(input.Eeg);
        var vectors = _projection.call(encoded.Tokens).to_type(ScalarType.Float32);
        if (_centres)
            vectors = vectors.Minus(vectors.MeanWhere(encoded.TokenMask?.unsqueeze(-1), [1], keepAxes: true));
        var quantized = _quantizer.call(vectors);
        var sound = input
            .Eeg.HostMask?.repeat_interleave(encoded.Tokens.shape[1] / input.Eeg.Montage.Count, dim: 1)
            .TruePlaces(encoded.Tokens.device);
        Tensor Sound(Tensor values) =>
            (sound is null ? values.flatten(0, 1) : values.flatten(0, 1).index_select(0, sound)).DetachFromDisposeScope();
        var codes = Sound(quantized.Codes);
        _assigned.Add(
            (Sound(quantized.Normalised.detach()), codes, empty_like(codes).fill_(HeldWhole(input.Seed)).DetachFromDisposeScope())
        );
        return (quantized, encoded.TokenMask);
    }

    /// <summary>Ends a step, and tells how many codes it used and their perplexity: the size of an evenly used codebook that is as varied.</summary>
    /// <param name="gather">From this rank's rows to those of all.</param>
    /// <param name="updateCodebook">Whether the codebook learns from the step.</param>
    public Dictionary<string, double> EndStep(Func<Tensor, Tensor> gather, bool updateCodebook)
    {
        using var scope = NewDisposeScope();
        scope.Attach(_assigned.SelectMany(batch => new IDisposable[] { batch.Vectors, batch.Codes, batch.Batch }));
        var device = _projection.parameters().First().device;
        var none = empty([0], ScalarType.Int64, device);
        var codes = gather(cat([none, .. _assigned.Select(batch => batch.Codes)]));
        if (updateCodebook)
        {
            // By batch and then by rank, which is the same order for any number of ranks.
            var order = gather(cat([none, .. _assigned.Select(batch => batch.Batch)])).sort(stable: true).Indices;
            var vectors = gather(cat([empty([0, _codeWidth], device: device), .. _assigned.Select(batch => batch.Vectors)]));
            _quantizer.Update(vectors.index_select(0, order), codes.index_select(0, order));
        }

        _assigned.Clear();
        var counts = zeros([_codes], device: device).index_add_(0, codes, ones([codes.shape[0]], device: device), Held(1));
        double[] shares = [.. counts.ToFloats().Where(count => count > 0).Select(count => (double)count / codes.shape[0])];
        return new()
        {
            ["codes_used"] = shares.Length,
            ["code_perplexity"] = Math.Exp(-shares.Sum(share => share * Math.Log(share))),
        };
    }
}
