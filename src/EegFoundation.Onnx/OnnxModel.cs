using EegFoundation.Decoding.Networks;
using EegFoundation.Encoders;
using EegFoundation.Evaluation;
using EegFoundation.Segmentation;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Onnx;

/// <summary>
/// A model that <c>eegfm export</c> wrote, with the recipe and the task that travel in its file. It runs on the CPU without
/// libtorch, and gives the checkpoint's results to within rounding. Threads may share it. Dispose it to free its weights.
/// </summary>
public sealed class OnnxModel : ITrainedNetwork
{
    private const int TokensPerBatch = 4096;

    private OnnxModel(OnnxSession session) =>
        (Session, Task) = (session, session.Description.Task is { } task ? new EegTask(task) : null);

    /// <summary>The model family's name, such as <c>hear</c>.</summary>
    public string Family => Session.Description.Model;

    /// <summary>The preprocessing that it expects.</summary>
    public Recipe Recipe => Session.Description.Recipe;

    /// <summary>The one length of window that it takes.</summary>
    public double WindowSeconds => Session.Description.WindowSeconds;

    /// <summary>What it predicts; null for an encoder without a head.</summary>
    public EegTask? Task { get; }

    /// <summary>The length of a pooled vector.</summary>
    public int Width => Session.Width;

    ReadingMemory ITrainedNetwork.Memory => Memory;

    internal OnnxSession Session { get; }

    private ReadingMemory Memory => new(Session.Description.Inputs ?? []);

    /// <summary>Opens an exported file.</summary>
    /// <exception cref="EegDataException">It is absent, damaged, of a later format, or not one of EegFoundation's.</exception>
    public static OnnxModel Load(string path)
    {
        var session = new OnnxSession(path);
        try
        {
            return new(session);
        }
        catch (ArgumentException error)
        {
            session.Dispose();
            throw OnnxSession.Damaged(path, error);
        }
    }

    /// <summary>Preprocesses a raw recording as the training data were. The result tells what became of each channel.</summary>
    public PreparedRecording Prepare(Recording recording, ChannelSelection? channels = null) =>
        Session.Description.Inputs is null
            ? KnownDataset.RecogniseAndPrepare(recording, Recipe, channels)
            : Memory.Prepare(recording, Recipe, channels);

    /// <summary>Opens a raw file with the options that the training files with the same labels were read with.</summary>
    public Recording Open(string path) => Memory.Open(path, given: null).Recording;

    /// <summary>Which of a recording's channels the model takes as they are, interpolates and drops.</summary>
    /// <exception cref="EegDataException">It cannot work on the recording's montage.</exception>
    public ChannelUse UseOf(PreparedRecording recording) => UseOf(recording.Montage, recording.Source);

    /// <summary>The pooled vector of each window.</summary>
    /// <exception cref="EegDataException">A window has another recipe or length.</exception>
    public float[][] Embed(IReadOnlyList<Window> windows) => Run(OnnxDescription.Embedding, windows);

    /// <summary>Prepares a raw recording on any montage and predicts for consecutive windows.</summary>
    /// <exception cref="EegDataException">The model labels no windows, or the recording has no usable window.</exception>
    public IReadOnlyList<Prediction> Predict(Recording recording) => Predict(this.WindowsOf(recording));

    /// <summary>Prepares a raw recording on any montage, and predicts for the window at each of the task's events.</summary>
    /// <exception cref="EegDataException">The model did not learn from events, or the recording has none of them.</exception>
    public IReadOnlyList<Prediction> PredictAtEvents(Recording recording) => Predict(this.WindowsAtEvents(recording));

    /// <summary>Predicts for each window.</summary>
    /// <exception cref="EegDataException">The model labels no windows, or a window has another recipe or length.</exception>
    public IReadOnlyList<Prediction> Predict(IReadOnlyList<Window> windows)
    {
        var classes = this.RequireTask(segments: false).Classes;
        return [.. windows.Zip(Run(OnnxDescription.Prediction, windows), (window, row) => new Prediction(window, classes, row))];
    }

    /// <summary>Prepares a raw recording on any montage and finds the events of the model's segmentation task.</summary>
    /// <exception cref="EegDataException">The model is no segmenter, or the recording has no usable window.</exception>
    public IReadOnlyList<DetectedEvent> Segment(Recording recording) => Segment(Prepare(recording));

    /// <summary>Finds events, in order. Memory does not grow with the recording's length.</summary>
    /// <exception cref="EegDataException">
    /// The model is no segmenter, or the recording has another recipe or no usable window.
    /// </exception>
    public IReadOnlyList<DetectedEvent> Segment(PreparedRecording recording) =>
        Segmenter.Run(recording, this.RequireTask(segments: true), quickly: false, windows =>
            Run(OnnxDescription.Prediction, windows)
        );

    /// <inheritdoc/>
    public void Dispose() => Session.Dispose();

    internal ChannelUse UseOf(Montage montage, string source)
    {
        string[] names = [.. montage.Select(channel => channel.Name)];
        if (Session.Description.NamedChannels is not { } named)
            return new(names);

        string[] known = [.. montage.Where(channel => Session.RowOf(channel) >= 0).Select(channel => channel.Name)],
            others = [.. names.Except(known)];
        static string List(IEnumerable<string> some) => some.Any() ? Wording.Some(some) : "none";
        return named.Others switch
        {
            OtherChannels.Interpolated => new(known) { Interpolated = others },
            OtherChannels.Dropped when known.Length > 0 => new(known) { Dropped = others },
            OtherChannels.Dropped => throw new EegDataException(
                $"{source}: the model drops unknown channels, and knows none of {Wording.Some(names)}. Export it with "
                    + "--unknown-channels interpolate-embedding."
            ),
            _ when names.Order().SequenceEqual(named.Rows.Keys.Order()) => new(names),
            _ => throw new EegDataException(
                $"{source} does not have the {named.Rows.Count} channels that the head is tied to (missing: "
                    + $"{List(named.Rows.Keys.Except(names))}; surplus: {List(others)}). Select those channels."
            ),
        };
    }

    /// <summary>
    /// Live windows run one at a time, because rounding depends on a batch's size, and a result must not depend on the chunks.
    /// </summary>
    internal float[] PredictLive(float[] samples, bool[] sound, Montage montage) =>
        Session.Run(OnnxDescription.Prediction, samples, sound, montage)[0];

    private float[][] Run(string output, IReadOnlyList<Window> windows)
    {
        TrainedNetworks.RequireRecipe(Recipe, windows);
        if (windows.FirstOrDefault(window => window.SampleCount != Session.SampleCount) is { } other)
        {
            throw new EegDataException(
                $"{Session.Path} takes windows of {WindowSeconds} s only, and that of {other} has {other.DurationSeconds} s. "
                    + $"Cut them so, or export the checkpoint again with --window {other.DurationSeconds}."
            );
        }

        foreach (var recording in windows.Select(window => window.Recording).DistinctBy(recording => recording.Montage))
            UseOf(recording);

        float[][] rows = new float[windows.Count][];
        if (windows.Count == 0)
            return rows;
        var loader = new BatchLoader(
            windows,
            new()
            {
                Shuffle = false,
                BatchSize = 256,
                MaxTokens = TokensPerBatch,

                // Memory follows the seconds of each channel, and on dense montages the pairs of channels.
                CountTokens = (channels, _) => channels * ((int)Math.Ceiling(WindowSeconds) + channels / 32),
            }
        );
        foreach (var batch in loader.Read())
        {
            foreach (var (index, row) in batch.Indices.Zip(Session.Run(output, batch.Samples, batch.Mask, batch.Montage)))
                rows[index] = row;
            loader.Recycle(batch);
        }

        return rows;
    }
}
