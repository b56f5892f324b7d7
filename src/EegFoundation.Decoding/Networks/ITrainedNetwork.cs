using EegFoundation.Encoders;
using EegFoundation.Segmentation;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Evaluation;

/// <summary>A network that is ready for recordings, whether libtorch runs its checkpoint or ONNX Runtime its export.</summary>
internal interface ITrainedNetwork : IDisposable
{
    Recipe Recipe { get; }

    double WindowSeconds { get; }

    EegTask? Task { get; }

    ReadingMemory Memory { get; }

    PreparedRecording Prepare(Recording recording, ChannelSelection? channels = null);

    ChannelUse UseOf(PreparedRecording recording);

    float[][] Embed(IReadOnlyList<Window> windows);

    IReadOnlyList<Prediction> Predict(IReadOnlyList<Window> windows);

    IReadOnlyList<DetectedEvent> Segment(PreparedRecording recording);
}

/// <summary>What does not depend on what runs a network.</summary>
internal static class TrainedNetworks
{
    public static EegTask RequireTask(this ITrainedNetwork network) =>
        network.Task ?? throw new EegDataException("The model has no task to predict. Fine-tune it first, or embed with it.");

    /// <summary>The task, which must label windows or must find events.</summary>
    public static EegTask RequireTask(this ITrainedNetwork network, bool segments) =>
        network.RequireTask().Segmentation is not null == segments
            ? network.Task!
            : throw new EegDataException(
                segments
                    ? "The model labels windows and finds no events. Predict with it, "
                        + "or fine-tune it for segmentation (--segment)."
                    : "The model finds events and labels no windows. Segment with it."
            );

    /// <summary>The consecutive windows of a raw recording, with a warning if the model wants windows at events.</summary>
    public static IReadOnlyList<Window> WindowsOf(this ITrainedNetwork network, Recording recording)
    {
        var prepared = network.Prepare(recording);
        if (network.Task is { IsEventLocked: true })
        {
            const string Warning =
                "The model learnt from windows that are tied to events, and these are not. Use PredictAtEvents.";
            prepared = prepared.With(prepared.Description with { Warnings = [.. prepared.Warnings, Warning] });
            System.Diagnostics.Trace.TraceWarning(Warning);
        }

        return prepared.Windows(network.WindowSeconds) is [_, ..] windows
            ? windows
            : throw new EegDataException(
                $"{recording.Source} has no sound stretch of {network.WindowSeconds} s. Give a longer recording."
            );
    }

    public static IReadOnlyList<Window> WindowsAtEvents(this ITrainedNetwork network, Recording recording) =>
        network.RequireTask(segments: false) is { IsEventLocked: true } task
            ? [.. task.ExamplesIn(network.Prepare(recording)).Select(example => example.Window)]
            : throw new EegDataException("The model did not learn from windows at events. Use Predict.");

    public static void RequireRecipe(Recipe recipe, IEnumerable<Window> windows)
    {
        if (windows.FirstOrDefault(window => !window.Recording.Recipe.IsCompatibleWith(recipe))?.Recording is { } other)
        {
            throw new EegDataException(
                $"The model expects the recipe {recipe}, but {other.Source} was prepared with {other.Recipe}. "
                    + "Prepare it again with the model's."
            );
        }
    }
}
