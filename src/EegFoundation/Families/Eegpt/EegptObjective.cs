using EegFoundation.Encoders.Eegpt;
using EegFoundation.Layers;
using EegFoundation.Objectives;
using EegFoundation.Runtime;
using EegFoundation.Tokenizers;
using TorchSharp.Utils;

namespace EegFoundation.Pretraining.Eegpt;

/// <summary>Alignment with the teacher at all times, reconstruction of standardised patches, and our waveform term.</summary>
internal sealed class EegptObjective : Objective
{
    [ComponentName(Name = "encoder")]
    private readonly EegptEncoder _student;

    [ComponentName(Name = "teacher")]
    private readonly EegptEncoder _teacher;

    [ComponentName(Name = "predictor")]
    private readonly RotaryDecoder _predictor;

    [ComponentName(Name = "reconstructor")]
    private readonly RotaryDecoder _reconstructor;

    [ComponentName(Name = "query_embed")]
    private readonly ChannelTable _queryChannels;

    [ComponentName(Name = "waveform")]
    private readonly WaveformLoss? _waveform;
    private readonly EegptOptions _options;
    private readonly EegptPretraining _method;
    private double _progress;

    public EegptObjective(EegptEncoder encoder, EegptPretraining method)
        : base("eegpt")
    {
        var copy = MovingAverage.CopyOf(encoder);
        (_student, _teacher) = method.KeepTeacher ? (copy, encoder) : (encoder, copy);
        (_method, _options) = (method, (EegptOptions)encoder.Options);
        _predictor = new(_options, method.PredictorLayers, _options.SummaryTokens, _options.Width);
        (_reconstructor, _queryChannels) = (
            new(_options, method.ReconstructorLayers, maskTokens: 1, _options.PatchSamples),
            _options.CreateTable(_options.Width)
        );
        _waveform =
            method.WaveformWeight > 0
                ? new(_options.SummaryTokens * _options.Width, _options.PatchStride, _options.Recipe.SamplingRateHz)
                : null;
        RegisterComponents();
    }

    public override IEnumerable<(string Name, Parameter Parameter)> TrainedParameters =>
        base.TrainedParameters.Where(p => !p.Name.StartsWith("teacher.", StringComparison.Ordinal));

    public override IReadOnlyDictionary<string, Tensor> Losses(TrainingBatch batch)
    {
        using var scope = NewDisposeScope();
        _progress = batch.Progress;
        var eeg = _student.Adapt(batch.Eeg);
        Tensor targets;
        using (no_grad())
            targets = Targets(_teacher.Summaries(eeg).Tokens);

        // [batch, patch, channel, width]
        var cells = _student.Embed(eeg);
        var (windows, patches) = (cells.shape[0], cells.shape[1]);
        var masks = EegptMasks.Draw(batch.WindowSeeds, (int)patches, eeg.Montage.Count, _method, cells.device);
        var sound = eeg.Mask?.repeat(1, patches);
        long shown = masks.VisiblePatches.shape[1];
        var summaries = _student
            .Summarise(
                cells.flatten(1, 2).At(masks.VisibleCells).unflatten(1, shown, -1),
                sound?.At(masks.VisibleCells).unflatten(1, shown, -1)
            )
            .unflatten(1, shown, -1);

        // [batch, patch, summary, width]
        var times = Steps(patches, cells.device).repeat_interleave(_options.SummaryTokens).expand(windows, -1);
        var filled = _predictor
            .MaskToken.Like(cells)
            .expand(windows, patches, -1, -1)
            .With(masks.VisiblePatches, _predictor.Embed(summaries));
        var predicted = _predictor.Decode(filled.flatten(1, 2), times);
        var context = predicted.view(filled.shape).With(masks.VisiblePatches, summaries).flatten(1, 2);

        var errors = Rebuild(context, times, eeg, masks.RebuiltCells)
            .Minus(Standardised(_student.Patches(eeg).flatten(1, 2).At(masks.RebuiltCells).Times(_options.InputGain)));
        var terms = new Dictionary<string, Tensor>
        {
            ["alignment"] = predicted.to_type(ScalarType.Float32).Minus(targets).Squared().mean(),
            ["reconstruction"] = errors.Squared().MeanWhere(sound?.At(masks.RebuiltCells).unsqueeze(-1), [0, 1, 2]),
        };
        if (_waveform?.Of(summaries.flatten(2), _waveform.WavesOf(eeg).At(masks.VisiblePatches)) is { } mismatch)
            terms["waveform"] = mismatch.Times(_method.WaveformWeight);
        scope.MoveToOuter(terms.Values);
        return terms;
    }

    public override int CountTokens(int channels, int samples) => _student.CountWork(channels, samples);

    public override int LayersAbove(string parameterName) => LayersWithin(_student, "encoder", parameterName);

    public override IReadOnlyDictionary<string, double> AfterStep(bool applied)
    {
        // A rank without a window has not been told the progress.
        _progress = Ranks.Exchange(_progress)[0];
        if (applied)
            _teacher.Follow(_student, double.Lerp(_method.TeacherMomentum, 1, _progress));
        return base.AfterStep(applied);
    }

    private static Tensor Standardised(Tensor values) =>
        nn.functional.layer_norm(values.to_type(ScalarType.Float32), [values.shape[^1]]);

    private Tensor Targets(Tensor summaries) =>
        _method.StandardiseOverBatch
            ? Standardised(summaries.reshape(-1, _options.SummaryTokens * _options.Width).t()).t().reshape(summaries.shape)
            : Standardised(summaries);

    /// <summary>Each cell to rebuild is a query that knows its channel and its time.</summary>
    private Tensor Rebuild(Tensor context, Tensor times, EegBatch eeg, Tensor cells)
    {
        long windows = cells.shape[0],
            patches = times.shape[1] / _options.SummaryTokens;
        var queries = _queryChannels
            .call(eeg.Montage)
            .Plus(_reconstructor.MaskToken)
            .Like(context)
            .repeat(windows, patches, 1)
            .At(cells);
        var queryTimes = Steps(patches, cells.device).repeat_interleave(eeg.Montage.Count).expand(windows, -1).At(cells);
        var decoded = _reconstructor.Decode(
            cat([_reconstructor.Embed(context), queries], dim: 1),
            cat([times, queryTimes], dim: 1)
        );
        return decoded.narrow(1, context.shape[1], cells.shape[1]).to_type(ScalarType.Float32);
    }
}
