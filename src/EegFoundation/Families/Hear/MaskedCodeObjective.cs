using EegFoundation.Encoders.Hear;
using EegFoundation.Layers;
using EegFoundation.Objectives;
using EegFoundation.Runtime;
using TorchSharp.Utils;

namespace EegFoundation.Pretraining.Hear;

/// <summary>HEAR's second stage: predict the frozen tokenizer's code for each hidden patch.</summary>
internal sealed class MaskedCodeObjective : Objective
{
    [ComponentName(Name = "encoder")]
    private readonly HearEncoder _encoder;

    [ComponentName(Name = "tokenizer")]
    private readonly NeuralTokenizer _tokenizer;

    [ComponentName(Name = "mask_token")]
    private readonly Parameter _maskToken;

    [ComponentName(Name = "predictor")]
    private readonly Dense _predictor;
    private readonly HearPretraining _method;

    public MaskedCodeObjective(HearEncoder encoder, NeuralTokenizer tokenizer, HearPretraining method)
        : base("masked")
    {
        (_encoder, _tokenizer, _method) = (encoder, tokenizer, method);
        (_maskToken, _predictor) = (Initial.Normal(Initial.Deviation, encoder.Width), new(encoder.Width, method.Codes));
        RegisterComponents();
    }

    public override IEnumerable<(string Name, Parameter Parameter)> TrainedParameters =>
        base.TrainedParameters.Where(p => !p.Name.StartsWith("tokenizer.", StringComparison.Ordinal));

    public override IReadOnlyDictionary<string, Tensor> Losses(TrainingBatch batch)
    {
        using var scope = NewDisposeScope();
        Tensor codes;
        using (no_grad())
            codes = _tokenizer.call(batch).Quantized.Codes;
        var hidden = TokenMasks.Uniform(batch.WindowSeeds, (int)codes.shape[1], _method.MaskRatio);

        Tensor CrossEntropy(Tensor hide)
        {
            var places = hide.TruePlaces(codes.device);
            var replaced = hide.SendTo(codes.device).view(codes.shape[0], batch.Eeg.Montage.Count, -1, 1);
            var encoded = _encoder.Encode(batch.Eeg, tokens => where(replaced, _maskToken.Like(tokens), tokens));
            Tensor Hidden(Tensor values) => values.flatten(0, 1).index_select(0, places);

            var logits = _predictor.call(Hidden(encoded.Tokens)).to_type(ScalarType.Float32);
            var losses = nn.functional.cross_entropy(logits, Hidden(codes), reduction: nn.Reduction.None);

            // Every example hides as many tokens, and counts alike, so that shares of a batch add up to the whole.
            long[] byExample = [codes.shape[0], places.shape[0] / codes.shape[0]];
            var scored = encoded.TokenMask is null ? ones_like(losses) : Hidden(encoded.TokenMask);
            return losses.view(byExample).MeanWhere(scored.view(byExample), [1]).mean();
        }

        var loss = _method.SymmetricMasking
            ? CrossEntropy(hidden).Plus(CrossEntropy(hidden.logical_not())).Times(0.5)
            : CrossEntropy(hidden);
        return new Dictionary<string, Tensor> { ["code_prediction"] = loss.MoveToOuterDisposeScope() };
    }

    public override int CountTokens(int channels, int samples) => _encoder.CountTokens(channels, samples);

    public override int LayersAbove(string parameterName) => LayersWithin(_encoder, "encoder", parameterName);

    public override IReadOnlyDictionary<string, double> AfterStep(bool applied) => _tokenizer.EndStep(GatherRows, updateCodebook: false);
}
