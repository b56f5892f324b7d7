using EegFoundation.Signals.Datasets;

namespace EegFoundation.Decoding;

/// <summary>How an <see cref="EegDecoder"/> is fitted. The defaults are meant for every task.</summary>
public sealed record DecoderOptions
{
    /// <summary>
    /// Centres each person on their own unlabelled windows, in training and at prediction. It assumes that everyone's windows
    /// hold the classes in about the same shares, so it is refused where each person has one label.
    /// </summary>
    public bool Align { get; init; }

    /// <summary>
    /// The views to blend. Null is those of <see cref="StandardViews.All"/> that suit the task, and the pretrained encoder where
    /// <see cref="UsePretrained"/> allows it.
    /// </summary>
    public IReadOnlyList<IView>? Views { get; init; }

    /// <summary>Views to try beside those.</summary>
    public IReadOnlyList<IView> MoreViews { get; init; } = [];

    /// <summary>
    /// Whether the default views include the encoder of EegFoundation.Pretrained, if the application has that package and
    /// libtorch.
    /// </summary>
    public bool UsePretrained { get; init; } = true;

    /// <summary>
    /// Also blends fine-tuned networks, whose training is cut to fit this time. It needs EegFoundation.Pretrained and libtorch.
    /// </summary>
    public TimeSpan? Thorough { get; init; }

    /// <summary>How raw recordings are read, where a path is given.</summary>
    public PrepareOptions? Reading { get; init; }
}
