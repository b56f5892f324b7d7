using EegFoundation.Encoders;
using EegFoundation.Encoders.Hear;
using EegFoundation.Layers;
using EegFoundation.Objectives;
using EegFoundation.Runtime;
using EegFoundation.Tokenizers;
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

    [ComponentName(Name = "waveform")]
    private readonly WaveformLoss? _waveform;
    private readonly HearPretraining _method;

    public MaskedCodeObjective(HearEncoder encoder, NeuralTokenizer tokenizer, HearPretraining method)
        : base("masked")
    {
        (_encoder, _tokenizer, _method) = (encoder, tokenizer, method);
        (_maskToken, _predictor) = (Initial.Normal(Initial.Deviation, encoder.Width), new(encoder.Width, method.Codes));
        var options = (HearOptions)encoder.Options;
        _waveform = method.WaveformWeight > 0 ? new(options.Width, options.PatchSamples, options.Recipe.SamplingRateHz) : null;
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
        Tensor[] masks = _method.SymmetricMasking ? [hidden, hidden.logical_not()] : [hidden];
        EncoderOutput[] passes = [.. masks.Select(hide => Encode(batch.Eeg, hide))];
        var terms = new Dictionary<string, Tensor>
        {
            ["code_prediction"] = stack(passes.Zip(masks, (encoded, hide) => CrossEntropy(encoded, codes, hide))).mean(),
        };
        if (_waveform?.Of(Changes(VisibleMean(passes, masks, batch.Eeg)), Changes(_waveform.WavesOf(batch.Eeg))) is { } mismatch)
            terms["waveform"] = mismatch.Times(_method.WaveformWeight);
        scope.MoveToOuter(terms.Values);
        return terms;
    }

    public override int CountTokens(int channels, int samples) => _encoder.CountTokens(channels, samples);

    public override int LayersAbove(string parameterName) => LayersWithin(_encoder, "encoder", parameterName);

    public override IReadOnlyDictionary<string, double> AfterStep(bool applied) => _tokenizer.EndStep(GatherRows, updateCodebook: false);

    /// <summary>[batch, patch, width]: the mean over the channels, of each from the pass that saw it.</summary>
    private static Tensor VisibleMean(EncoderOutput[] passes, Tensor[] masks, EegBatch batch)
    {
        var tokens = stack(passes.Select(encoded => encoded.Tokens), dim: 1).to_type(ScalarType.Float32);
        var visible = stack(masks, dim: 1).logical_not().SendTo(tokens.device);
        if (passes[0].TokenMask is { } sound)
            visible = visible.logical_and(sound.unsqueeze(1));
        Tensor ByChannel(Tensor values) => values.unflatten(2, batch.Montage.Count, -1);
        return ByChannel(tokens).MeanWhere(ByChannel(visible).unsqueeze(-1), [1, 2]);
    }

    /// <summary>Without the mean over the patches, where a person's spectrum would drown the waves.</summary>
    private static Tensor Changes(Tensor patches) =>
        patches.shape[1] > 1 ? patches.Minus(patches.mean([1], keepdim: true)) : patches;

    private EncoderOutput Encode(EegBatch batch, Tensor hide)
    {
        var replaced = hide.SendTo(batch.Samples.device).view(hide.shape[0], batch.Montage.Count, -1, 1);
        return _encoder.Encode(batch, tokens => where(replaced, _maskToken.Like(tokens), tokens));
    }

    private Tensor CrossEntropy(EncoderOutput encoded, Tensor codes, Tensor hide)
    {
        var places = hide.TruePlaces(codes.device);
        Tensor Hidden(Tensor values) => values.flatten(0, 1).index_select(0, places);

        var logits = _predictor.call(Hidden(encoded.Tokens)).to_type(ScalarType.Float32);
        var losses = nn.functional.cross_entropy(logits, Hidden(codes), reduction: nn.Reduction.None);

        // Every example hides as many tokens, and counts alike, so that shares of a batch add up to the whole.
        long[] byExample = [codes.shape[0], places.shape[0] / codes.shape[0]];
        var scored = encoded.TokenMask is null ? ones_like(losses) : Hidden(encoded.TokenMask);
        return losses.view(byExample).MeanWhere(scored.view(byExample), [1]).mean();
    }
}
