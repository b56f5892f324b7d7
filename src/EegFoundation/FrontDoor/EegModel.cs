using EegFoundation.Checkpoints;
using EegFoundation.Encoders;
using EegFoundation.Evaluation;
using EegFoundation.Heads;
using EegFoundation.Runtime;
using EegFoundation.Segmentation;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;
using EegFoundation.Tokenizers;
using EegFoundation.Training;

namespace EegFoundation;

/// <summary>
/// An encoder with the recipe that it expects, what it was trained on and, once fine-tuned, its task and head: all that a
/// checkpoint holds. Threads may share it for inference. Dispose it to free its weights.
/// </summary>
public sealed class EegModel : ITrainedNetwork
{
    internal const double DefaultWindowSeconds = 4;

    internal EegModel(
        EegEncoder encoder,
        Recipe recipe,
        Provenance provenance,
        double windowSeconds,
        EegTask? task = null,
        Head? head = null
    )
    {
        (Encoder, Recipe, Provenance, WindowSeconds, Task, Head) = (
            encoder.Detached(),
            recipe,
            provenance,
            windowSeconds,
            task,
            head?.Detached()
        );
        Encoder.eval();
        Head?.eval();
    }

    /// <summary>The encoder.</summary>
    public EegEncoder Encoder { get; }

    /// <summary>The preprocessing that it expects.</summary>
    public Recipe Recipe { get; }

    /// <summary>The length of the windows that it was trained on.</summary>
    public double WindowSeconds { get; }

    /// <summary>What it predicts; null until it is fine-tuned.</summary>
    public EegTask? Task { get; }

    /// <summary>The module that predicts the task; null until it is fine-tuned.</summary>
    public Head? Head { get; }

    /// <summary>Everyone whose data it has seen, in pretraining, fine-tuning or validation.</summary>
    public IReadOnlyList<string> SeenSubjects => [.. Provenance.PretrainingSubjects.Union(Provenance.FineTuningSubjects)];

    /// <summary>The <see cref="Montage.Id"/> of every layout that it was trained on.</summary>
    public IReadOnlyList<string> SeenMontages => [.. Provenance.Montages.Select(montage => montage.Id)];

    /// <summary>False for a checkpoint that was saved in the middle of a run.</summary>
    public bool IsFinished { get; private set; } = true;

    /// <summary>How the run that returned this model went; null for a model that was created or loaded.</summary>
    public TrainingSummary? Training { get; internal set; }

    /// <summary>Where inference runs: in float32, on the CPU or the training device, until <see cref="MoveTo"/> is called.</summary>
    public Backend Backend { get; private set; } = Backend.Select(DeviceChoice.Cpu, Precision.Fp32);

    internal Provenance Provenance { get; set; }

    internal SeenData Seen => Provenance.Seen();

    internal ReadingMemory Memory => new(Provenance.Inputs ?? []);

    ReadingMemory ITrainedNetwork.Memory => Memory;

    /// <summary>False for a model that the first release trained.</summary>
    internal bool RemembersReading => Provenance is not { Inputs: null, PretrainingRecordings: null, Montages: [_, ..] };

    /// <summary>A model with random weights.</summary>
    /// <param name="options">The architecture.</param>
    /// <param name="seed">Decides the weights.</param>
    /// <param name="recipe">Its preprocessing, by default the family's. It must have the family's sampling rate.</param>
    public static EegModel Create(EncoderOptions options, int seed = 0, Recipe? recipe = null)
    {
        recipe ??= options.Recipe;
        if (recipe.SamplingRateHz != options.Recipe.SamplingRateHz)
        {
            throw new EegDataException(
                $"The model {options.Family} needs the sampling rate of the recipe {options.Recipe}, not {recipe}. Prepare the data with it."
            );
        }

        manual_seed(seed).Dispose();
        return new(options.CreateEncoder(), recipe, new(), DefaultWindowSeconds);
    }

    /// <summary>Opens a checkpoint folder on the CPU.</summary>
    /// <param name="folder">The checkpoint.</param>
    /// <param name="optionsType">The <see cref="EncoderOptions"/> record of an encoder of your own; null for a built-in model.</param>
    /// <exception cref="EegDataException">It is damaged or of a later format; the message names the tensors that do not fit.</exception>
    public static EegModel Load(string folder, Type? optionsType = null)
    {
        var files = new CheckpointFolder(folder);
        var config = files.ReadConfig();
        using var scope = NewDisposeScope();
        var stored = SafeTensors.Read(files.WeightsFile).Tensors;

        // With some room, so that a small misfit is told tensor by tensor.
        long room = 2 * stored.Values.Sum(tensor => tensor.numel()) + (1 << 20);
        var model = Layers.Initial.Within(room, () => ModelConfig.Build(files, config, optionsType));
        try
        {
            Weights.Copy(stored, model.NamedTensors(), files.WeightsFile);
            model.IsFinished = config.Finished;
            return model;
        }
        catch
        {
            model.Dispose();
            throw;
        }
    }

    /// <summary>Writes a checkpoint folder. Overwriting another model also removes its training state and its log.</summary>
    /// <exception cref="EegDataException">The folder holds a checkpoint, and <paramref name="overwrite"/> is false.</exception>
    public void Save(string folder, bool overwrite = false)
    {
        var files = new CheckpointFolder(folder);
        using var exclusive = FolderLock.Take(folder);
        if (!overwrite && (File.Exists(files.ConfigFile) || File.Exists(files.WeightsFile)))
            throw new EegDataException($"{folder} holds a model already. Use another folder, or ask to overwrite it.");
        bool replaces = File.Exists(files.WeightsFile) && files.StoredChecksum() != SafeTensors.Checksum(NamedTensors());
        Write(folder, IsFinished);
        if (!replaces)
            return;
        File.Delete(files.StateFile);
        File.Delete(files.MetricsFile);
    }

    /// <summary>Moves the weights to a device, and sets the precision of inference.</summary>
    public void MoveTo(Backend backend)
    {
        Encoder.to(backend.Device).Detached();
        Head?.to(backend.Device).Detached();
        Backend = backend;
    }

    /// <summary>Preprocesses a raw recording as the training data were. The result tells what became of each channel, and warns of channels or an amplitude unlike theirs.</summary>
    public PreparedRecording Prepare(Recording recording, ChannelSelection? channels = null) =>
        RemembersReading
            ? Memory.Prepare(recording, Recipe, channels)
            : KnownDataset.RecogniseAndPrepare(recording, Recipe, channels);

    /// <summary>Opens a raw file with the options that the training files with the same labels were read with, such as their unit.</summary>
    public Recording Open(string path) => Memory.Open(path, given: null).Recording;

    /// <summary>Windows of one montage and length as tensors on its device, for your own training loop. They join the current dispose scope.</summary>
    /// <exception cref="EegDataException">A window was prepared with another recipe.</exception>
    public EegBatch ToBatch(IReadOnlyList<Window> windows)
    {
        int kinds = windows.DistinctBy(window => (window.Recording.Montage, window.SampleCount)).Count();
        Check.That(kinds == 1, "1; group the windows by them", kinds, "The number of montages and lengths in a batch");
        ModelFit.Require(Encoder, Recipe, windows);
        var loader = new BatchLoader(
            windows,
            new()
            {
                Shuffle = false,
                BatchSize = windows.Count,
                MaxTokens = int.MaxValue,
            }
        );
        return EegBatch.From(loader.Read().Single(), Backend);
    }

    /// <summary>
    /// A copy for one person, on the CPU, which starts from this model's head and moves it as far as their labelled trials justify. With none
    /// it predicts as this one does.
    /// </summary>
    /// <exception cref="EegDataException">The model labels no windows, or the examples have other classes or another recipe.</exception>
    public EegModel Calibrate(ExampleSet examples)
    {
        Scores.RequireLabelsOf(this.RequireTask(segments: false), examples);
        ModelFit.Require(Encoder, Recipe, examples.Select(example => example.Window), Head);
        var copy = ModelConfig.Copy(this, Encoder.Options);
        (copy.IsFinished, copy.Provenance) = (IsFinished, Provenance.TunedOn(Task!, examples));
        if (examples.Count > 0)
            HeadCalibration.Apply(copy, examples.InTermsOf(Task!));
        return copy;
    }

    /// <summary>Stores its scores on held-out data beside its checkpoint, where its report and <c>eegfm inspect</c> lead with them.</summary>
    public void SaveScores(string folder, Scores heldOut) =>
        HeldOutScore.Write(folder, SafeTensors.Checksum(NamedTensors()), heldOut);

    internal HeldOutScore? ScoresIn(string folder) => HeldOutScore.Read(folder, SafeTensors.Checksum(NamedTensors()));

    /// <summary>Which of a recording's channels the encoder uses, drops and misses.</summary>
    /// <exception cref="EegDataException">It cannot work on the recording's montage.</exception>
    public ChannelUse UseOf(PreparedRecording recording) => ModelFit.UseOf(Encoder, recording);

    /// <summary>A copy, on the CPU, that treats electrodes outside its channel table another way.</summary>
    /// <param name="policy">What to do with them.</param>
    /// <param name="temperatureMetres">τ, for interpolated embeddings; null keeps the model's.</param>
    /// <exception cref="ArgumentException">The encoder has no channel table.</exception>
    public EegModel WithUnknownChannels(UnknownChannels policy, double? temperatureMetres = null)
    {
        var options =
            Encoder.Options as ChannelTableOptions
            ?? throw new ArgumentException(
                $"The model {Encoder.Options.Family} has no channel table, so no electrode is unknown to it."
            );
        Check.That(
            temperatureMetres is null || policy == UnknownChannels.InterpolateEmbedding,
            "left out unless embeddings are interpolated",
            temperatureMetres,
            "The temperature"
        );
        var copy = ModelConfig.Copy(
            this,
            options with
            {
                UnknownChannels = policy,
                TemperatureMetres = temperatureMetres ?? options.TemperatureMetres,
            }
        );
        copy.IsFinished = IsFinished;
        return copy;
    }

    /// <summary>The pooled vector of each window.</summary>
    /// <exception cref="EegDataException">A window was prepared with another recipe.</exception>
    public float[][] Embed(IReadOnlyList<Window> windows)
    {
        ModelFit.Require(Encoder, Recipe, windows);
        return Inference.Run(Encoder, Backend, windows, output => output.Pooled);
    }

    /// <summary>
    /// Prepares a raw recording on any montage and predicts for consecutive windows. A model that learnt from windows at events wants
    /// <see cref="PredictAtEvents"/> instead, and says so in the warnings of each prediction's recording.
    /// </summary>
    /// <exception cref="EegDataException">The model is not fine-tuned, or the recording has no usable window.</exception>
    public IReadOnlyList<Prediction> Predict(Recording recording) => Predict(this.WindowsOf(recording));

    /// <summary>Prepares a raw recording on any montage, and predicts for the window at each of the task's events.</summary>
    /// <exception cref="EegDataException">The model did not learn from events, or the recording has none of them.</exception>
    public IReadOnlyList<Prediction> PredictAtEvents(Recording recording) => Predict(this.WindowsAtEvents(recording));

    /// <summary>Predicts for each window.</summary>
    /// <exception cref="EegDataException">The model is not fine-tuned, or a window was prepared with another recipe.</exception>
    public IReadOnlyList<Prediction> Predict(IReadOnlyList<Window> windows) => Predict(windows, Backend);

    /// <summary>Prepares a raw recording on any montage and finds the events of the model's segmentation task.</summary>
    /// <exception cref="EegDataException">The model is no segmenter, or the recording has no usable window.</exception>
    public IReadOnlyList<DetectedEvent> Segment(Recording recording) => Segment(Prepare(recording));

    /// <summary>Finds events, in order. Memory does not grow with the recording's length.</summary>
    /// <exception cref="EegDataException">The model is no segmenter, or the recording has another recipe or no usable window.</exception>
    public IReadOnlyList<DetectedEvent> Segment(PreparedRecording recording) => Segment(recording, Backend, quickly: false);

    /// <summary>Scores the model on examples of its task. A segmenter is scored on the whole of their recordings.</summary>
    /// <exception cref="EegDataException">The model is not fine-tuned, or the examples have other classes or another recipe.</exception>
    public Scores Evaluate(ExampleSet examples) => Evaluate(examples, Backend);

    /// <inheritdoc/>
    public void Dispose()
    {
        Encoder.Dispose();
        Head?.Dispose();
    }

    /// <param name="examples">Of the model's task.</param>
    /// <param name="backend">Where to run.</param>
    /// <param name="quickly">Slides a segmenter's window in long strides, which is enough to rank epochs.</param>
    internal Scores Evaluate(ExampleSet examples, Backend backend, bool quickly = false)
    {
        Scores.RequireLabelsOf(this.RequireTask(), examples);
        var scores = Task!.Segmentation is null
            ? new Scores(examples.InTermsOf(Task), Predict([.. examples.Select(example => example.Window)], backend))
            : new Scores(
                examples.Count,
                SegmentationMetrics.Score(examples, recording => Segment(recording, backend, quickly), Task)
            );
        return scores.NoteSeen(examples, Seen);
    }

    internal void Write(string folder, bool finished) =>
        new CheckpointFolder(folder).Write(ModelConfig.Describe(this, finished), NamedTensors());

    private Prediction[] Predict(IReadOnlyList<Window> windows, Backend backend)
    {
        var classes = this.RequireTask(segments: false).Classes;
        ModelFit.Require(Encoder, Recipe, windows, Head);
        return
        [
            .. windows.Zip(
                Inference.Run(Encoder, backend, windows, Head!.call),
                (window, outputs) => new Prediction(window, classes, outputs)
            ),
        ];
    }

    private List<DetectedEvent> Segment(PreparedRecording recording, Backend backend, bool quickly)
    {
        var task = this.RequireTask(segments: true);
        ModelFit.Require(Encoder, Recipe, [new(recording, 0, (int)Math.Round(WindowSeconds * Recipe.SamplingRateHz))], Head);
        return Segmenter.Run(recording, task, quickly, windows => Inference.Run(Encoder, backend, windows, Head!.call));
    }

    internal Dictionary<string, Tensor> NamedTensors() => Weights.Of(("encoder", Encoder), ("head", Head));
}
