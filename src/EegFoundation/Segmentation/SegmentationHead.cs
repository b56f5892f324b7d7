using EegFoundation.Encoders;
using EegFoundation.Heads;
using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Signals.Datasets;
using TorchSharp.Utils;

namespace EegFoundation.Segmentation;

/// <summary>
/// From a window's tokens side by side to [batch, block × (2 + class)]: for each block, the logits of no event and of an event, then
/// those of its classes. Each token is standardised and narrowed first, except in the paper's kinds.
/// </summary>
internal sealed class SegmentationHead : Head
{
    private const int NarrowWidth = 32;

    // A frozen encoder's tokens may vary little about a large constant.
    [ComponentName(Name = "norm")]
    private readonly RunningNorm? _norm;

    [ComponentName(Name = "narrow")]
    private readonly Dense? _narrow;

    [ComponentName(Name = "linear")]
    private readonly Dense _linear;

    // 1 where each token loses its mean over the window, else 0. It is a tensor so that checkpoints keep it.
    [ComponentName(Name = "centring")]
    private readonly Tensor? _centring;
    private readonly int _tokenWidth;
    private readonly EegTask _task;

    /// <param name="width">Of all tokens together.</param>
    /// <param name="tokenWidth">Of one.</param>
    /// <param name="task">A segmentation task.</param>
    /// <param name="eventsAreBrief">
    /// Whether no event fills a window. What is constant over a window then tells only of the montage and the person, and is removed.
    /// </param>
    public SegmentationHead(int width, int tokenWidth, EegTask task, bool eventsAreBrief = false)
        : base(nameof(SegmentationHead))
    {
        var options = task.Segmentation!;
        (_tokenWidth, _task) = (tokenWidth, task);
        if (options.Kind == SegmenterKind.Narrowing)
        {
            _narrow = Dense.Scaled(tokenWidth, NarrowWidth);
            (_norm, _centring) = (new(width), eventsAreBrief ? ones(1) : zeros(1));
        }

        int outputs = options.PredictedBlocks.GetOffsetAndLength(options.Blocks).Length * (2 + task.Classes.Count);
        _linear = new(_narrow is null ? width : width / tokenWidth * NarrowWidth, outputs, deviation: 1e-3);
        RegisterComponents();
    }

    /// <summary>How much a block without an event and one with an event count; null for alike.</summary>
    public double[]? PresenceWeights { get; init; }

    /// <summary>How much a block of each class counts; null for alike.</summary>
    public double[]? ClassWeights { get; init; }

    public override Tensor forward(EncoderOutput input)
    {
        if (_narrow is null)
            return _linear.call(input.Pooled);
        using var scope = NewDisposeScope();
        var tokens = input.Pooled.unflatten(1, -1, _tokenWidth);
        var standardised = _norm!
            .call(tokens.Minus(MeansOverTime(tokens, input.Origins) * _centring!).flatten(1))
            .view(tokens.shape);
        return _linear.call(nn.functional.gelu(_narrow.call(standardised)).flatten(1)).MoveToOuterDisposeScope();
    }

    /// <summary>Equation 5. The class is scored only in blocks that hold an event.</summary>
    public override Tensor Loss(Tensor predictions, Tensor targets)
    {
        using var scope = NewDisposeScope();
        var blocks = predictions.reshape(targets.numel(), -1);
        var present = targets.clamp_max(Held(1));
        var presence = CrossEntropy(blocks.narrow(1, 0, 2), present, PresenceWeights).mean();
        var classes = CrossEntropy(blocks.narrow(1, 2, _task.Classes.Count), targets.Minus(present), ClassWeights)
            .MeanWhere(present, [0]);
        return presence.Plus(classes.Times(_task.Segmentation!.ClassLossWeight)).MoveToOuterDisposeScope();
    }

    /// <summary>For each token, the mean of those of the same part.</summary>
    private static Tensor MeansOverTime(Tensor tokens, IReadOnlyList<TokenOrigin> origins)
    {
        int[] parts = [.. origins.Where(origin => origin.Channel == origins[0].Channel).Select(origin => origin.Part)];
        var alike = tensor(
            parts.SelectMany(own => parts.Select(other => own == other ? 1f : 0)).ToArray(),
            [parts.Length, parts.Length]
        ).SendTo(tokens.device);
        return (alike / alike.sum(1, keepdim: true)).MatrixTimes(tokens.reshape(tokens.shape[0], parts.Length, -1))
            .view(tokens.shape);
    }

    private static Tensor CrossEntropy(Tensor logits, Tensor labels, double[]? weights) =>
        nn.functional.cross_entropy(
            logits,
            labels.to_type(ScalarType.Int64),
            weights is null ? null : tensor(weights, ScalarType.Float32, logits.device),
            reduction: nn.Reduction.None
        );
}
