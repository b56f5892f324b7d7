using EegFoundation.Encoders.Hear;
using EegFoundation.Layers;
using EegFoundation.Objectives;
using EegFoundation.Runtime;
using TorchSharp.Utils;

namespace EegFoundation.Pretraining.Hear;

/// <summary>HEAR's first stage (equations 9 to 11): rebuild each patch's amplitude and phase from the codes.</summary>
internal sealed class TokenizerObjective : Objective
{
    [ComponentName(Name = "tokenizer")]
    private readonly NeuralTokenizer _tokenizer;

    [ComponentName(Name = "code_embed")]
    private readonly Dense _codeEmbedding;

    [ComponentName(Name = "decoder")]
    private readonly HearTransformer _decoder;

    [ComponentName(Name = "amplitude")]
    private readonly Mlp _amplitude;

    [ComponentName(Name = "phase")]
    private readonly Mlp _phase;
    private readonly int _patchSamples;

    public TokenizerObjective(NeuralTokenizer tokenizer, HearOptions decoder, HearPretraining method)
        : base("tokenizer")
    {
        int frequencies = decoder.PatchSamples / 2 + 1;
        (_tokenizer, _decoder, _patchSamples) = (tokenizer, new(decoder), decoder.PatchSamples);

        // Codes have unit length, so these weights make them as strong as the position embeddings.
        _codeEmbedding = new(method.CodeWidth, decoder.Width, deviation: 0.5);
        (_amplitude, _phase) = (Mlp.Tanh(decoder.Width, frequencies), Mlp.Tanh(decoder.Width, frequencies));
        RegisterComponents();
    }

    public override IReadOnlyDictionary<string, Tensor> Losses(TrainingBatch batch)
    {
        using var scope = NewDisposeScope();
        var eeg = batch.Eeg;
        var (quantized, mask) = _tokenizer.call(batch);
        var codeTokens = _codeEmbedding.call(quantized.Vectors.to_type(eeg.ComputeType));
        var decoded = _decoder.call(codeTokens.unflatten(1, eeg.Montage.Count, -1), eeg).narrow(1, 1, codeTokens.shape[1]);

        var (amplitude, phase) = SpectrumLoss.Compute(
            _amplitude.call(decoded),
            _phase.call(decoded),
            eeg.Patches(_patchSamples).flatten(1, 2),
            mask
        );
        var commitment = quantized
            .Normalised.Minus(quantized.Vectors.detach())
            .Squared()
            .MeanWhere(mask?.unsqueeze(-1), [1, 2])
            .mean();
        scope.MoveToOuter(amplitude, phase, commitment);
        return new Dictionary<string, Tensor>
        {
            ["amplitude"] = amplitude,
            ["phase"] = phase,
            ["commitment"] = commitment,
        };
    }

    public override int CountTokens(int channels, int samples) => _tokenizer.CountTokens(channels, samples);

    public override int LayersAbove(string parameterName) => LayersWithin(_tokenizer.Encoder, "tokenizer.encoder", parameterName);

    public override IReadOnlyDictionary<string, double> AfterStep(bool applied) => _tokenizer.EndStep(GatherRows, updateCodebook: applied);
}
