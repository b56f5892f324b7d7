using EegFoundation.Encoders.EegX;
using EegFoundation.Layers;
using EegFoundation.Objectives;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using TorchSharp.Utils;

namespace EegFoundation.Pretraining.EegX;

/// <summary>The student, teacher, predictor and decoder of EEG-X's Figure 1.</summary>
internal sealed class EegXObjective : Objective
{
    [ComponentName(Name = "encoder")]
    private readonly EegXEncoder _student;

    [ComponentName(Name = "teacher")]
    private readonly EegXEncoder _teacher;

    [ComponentName(Name = "mask_token")]
    private readonly Parameter _maskToken;

    [ComponentName(Name = "predictor")]
    private readonly TransformerStack _predictor;

    [ComponentName(Name = "projection")]
    private readonly Dense _projection;

    [ComponentName(Name = "decoder")]
    private readonly SignalDecoder? _decoder;

    [ComponentName(Name = "dict")]
    private readonly DictLoss? _dict;
    private readonly EegXPretraining _method;

    // Read after the step, when the host waits for the device anyway. A tensor in a field of its own would be saved as a buffer.
    private readonly List<Tensor> _spreads = [];

    public EegXObjective(EegXEncoder student, EegXPretraining method)
        : base("eeg-x")
    {
        var options = (EegXOptions)student.Options;
        (_student, _teacher, _method) = (student, MovingAverage.TeacherOf(student), method);
        _maskToken = Initial.Normal(Initial.Deviation, options.Width);
        (_predictor, _projection) = (new(options.Blocks, method.PredictorLayers), Dense.Scaled(options.Width, options.Width));
        _decoder = method.Reconstruction == ReconstructionTarget.None ? null : new(options, method.DecoderLayers);
        _dict = _decoder is null || method.DictGroups == 0 ? null : new(method.DictGroups, method.DictKernels);
        RegisterComponents();
    }

    public override bool NeedsCleanedSignal => _method.Reconstruction == ReconstructionTarget.Cleaned;

    public override IReadOnlyDictionary<string, Tensor> Losses(TrainingBatch batch)
    {
        using var scope = NewDisposeScope();
        var (targets, sound) = Teach(batch);
        var (tokens, positions) = _student.Embed(batch.Eeg);
        var hide = TokenMasks.PreservingRuns(batch.WindowSeeds, (int)tokens.shape[1], _method.MaskRatio, _method.VisibleRuns);
        var (hidden, visible) = (TokenMasks.Places(hide, tokens.device), TokenMasks.Places(hide.logical_not(), tokens.device));

        var context = _student.Encode(tokens.At(visible), sound?.At(visible));
        var predicted = _projection.call(
            _predictor.Attend(positions.At(hidden).Plus(_maskToken.Like(tokens)), context, sound?.At(visible))
        );
        var (variance, covariance) = SpreadLoss.Compute(
            context.to_type(ScalarType.Float32).MeanWhere(sound?.At(visible).unsqueeze(-1), [1]),
            _method.DiscountCovarianceFloor
        );
        var terms = new Dictionary<string, Tensor>
        {
            ["latent"] = predicted
                .to_type(ScalarType.Float32)
                .Minus(targets.At(hidden))
                .Squared()
                .MeanWhere(sound?.At(hidden).unsqueeze(-1), [0, 1, 2]),
            ["variance"] = variance.Times(_method.VarianceWeight),
            ["covariance"] = covariance.Times(_method.CovarianceWeight),
        };
        if (_decoder is not null)
        {
            var joined = zeros_like(tokens).With(visible, context).With(hidden, predicted).Plus(positions);
            terms["reconstruction"] = ReconstructionError(_decoder.call(joined, sound), batch)
                .Times(_method.ReconstructionWeight);
        }

        scope.MoveToOuter(terms.Values);
        return terms;
    }

    public override int CountTokens(int channels, int samples) => _student.CountTokens(channels, samples);

    public override int LayersAbove(string parameterName) => LayersWithin(_student, "encoder", parameterName);

    public override IReadOnlyDictionary<string, double> AfterStep(bool applied)
    {
        if (applied)
            _teacher.Follow(_student, _method.TeacherMomentum);
        using var scope = NewDisposeScope();
        scope.Attach(_spreads);
        var figures = _spreads.TakeLast(1).ToDictionary(_ => "collapse", spread => 1.0 - spread.item<float>());
        _spreads.Clear();
        return figures;
    }

    /// <summary>The teacher's tokens, each standardised so that the student cannot win by shrinking them.</summary>
    private (Tensor Targets, Tensor? Sound) Teach(TrainingBatch batch)
    {
        using var noGradient = no_grad();
        var output = _teacher.call(batch.Eeg);
        var targets = nn.functional.layer_norm(output.Tokens.to_type(ScalarType.Float32), [_teacher.Width]);

        // What differs between windows at the same place and time is signal; a teacher that has collapsed keeps none.
        var sound = output.TokenMask?.unsqueeze(-1);
        _spreads.Add(
            targets.Minus(targets.MeanWhere(sound, [0], keepAxes: true)).Squared().MeanWhere(sound, [0, 1, 2]).DetachFromDisposeScope()
        );
        return (targets, output.TokenMask);
    }

    private Tensor ReconstructionError(Tensor decoded, TrainingBatch batch)
    {
        var eeg = batch.Eeg;
        var target = NeedsCleanedSignal
            ? batch.Cleaned ?? throw new ArgumentException("The batch has no cleaned signal. Set its Cleaned.")
            : eeg.Samples;
        var scored = ScoredChannels(batch);
        var tokens = decoded.unflatten(1, eeg.Montage.Count, -1).flatten(0, 1).index_select(0, scored);
        var rebuilt = _decoder!.Deconvolve(tokens, _student.PatchStarts(eeg), target.shape[2]);
        target = target.flatten(0, 1).index_select(0, scored);
        return _dict?.call(rebuilt, target) ?? rebuilt.Minus(target).Squared().mean();
    }

    /// <summary>Some sound channels of each window, as rows of [batch × channel].</summary>
    private Tensor ScoredChannels(TrainingBatch batch)
    {
        int channels = batch.Eeg.Montage.Count;
        float[]? sound = batch.Eeg.HostMask?.ToFloats();
        var scored = batch.WindowSeeds.SelectMany(
            (seed, window) =>
            {
                long[] rows =
                [
                    .. Enumerable.Range(window * channels, channels).Where(row => sound?[row] != 0).Select(row => (long)row),
                ];
                Seeds.Random(seed, 1).Shuffle(rows);
                return rows.Take(_method.ScoredChannels ?? channels);
            }
        );
        return tensor(scored.ToArray()).SendTo(batch.Eeg.Samples.device);
    }
}
