using System.Text.Json;
using System.Text.Json.Nodes;
using EegFoundation.Checkpoints;
using EegFoundation.Runtime;
using EegFoundation.Signals;

namespace EegFoundation.Training;

/// <summary>A run's output folder: held against other runs, with the log and the state to resume from.</summary>
internal sealed class RunFolder : IDisposable
{
    private readonly CheckpointFolder _files;
    private readonly JsonObject _settings;
    private readonly IDisposable _lock;
    private StreamWriter? _log;

    /// <param name="options">With an output folder.</param>
    /// <param name="settings">All that must be the same for a run to be resumed.</param>
    public RunFolder(TrainingOptions options, JsonObject settings)
    {
        (_files, _settings) = (new(options.OutputFolder!), settings);
        _lock = FolderLock.Take(_files.Path);
        bool hasState = File.Exists(_files.StateFile);
        if (
            !options.Overwrite && (hasState ? !options.Resume : File.Exists(_files.ConfigFile) || File.Exists(_files.WeightsFile))
        )
        {
            _lock.Dispose();
            throw new EegDataException(
                hasState
                    ? $"{_files.Path} holds a run already. Use another folder, or ask to resume or to overwrite it (--resume, --overwrite)."
                    : $"{_files.Path} holds a model already, with no state to resume. Use another folder, or ask to overwrite it (--overwrite)."
            );
        }

        CanResume = options.Resume && hasState;
    }

    public bool CanResume { get; }

    /// <summary>The tensors belong to the caller's dispose scope.</summary>
    public (RunState State, Dictionary<string, Tensor> Tensors) ReadState()
    {
        var (tensors, metadata) = SafeTensors.Read(_files.StateFile);
        try
        {
            RunSettings.RequireResumable(_files.Path, JsonNode.Parse(metadata["settings"]), _settings);
            if (metadata.TryGetValue("kernels", out string? kernels))
                KernelTuner.Adopt(Json.Read<Dictionary<string, string>>(kernels));
            return (Json.Read<RunState>(metadata["state"]), tensors);
        }
        catch (Exception error) when (error is JsonException or KeyNotFoundException)
        {
            throw new EegDataException($"{_files.StateFile} is damaged: {error.Message} Start the run again.", error);
        }
    }

    public void WriteState(RunState state, IReadOnlyDictionary<string, Tensor> tensors, Dictionary<string, string> kernels) =>
        AtomicFile.Write(_files.StateFile, stream => SafeTensors.Write(
                stream,
                tensors,
                new Dictionary<string, string>
                {
                    ["settings"] = _settings.ToJsonString(),
                    ["state"] = Json.Write(state),
                    ["kernels"] = Json.Write(kernels),
                }
            ));

    /// <summary>Opens the log, without the lines after the step that the run goes on from.</summary>
    public void BeginLog(int stepsDone)
    {
        string[] kept =
            stepsDone > 0 && File.Exists(_files.MetricsFile)
                ?
                [
                    .. File.ReadLines(_files.MetricsFile)
                        .TakeWhile(line => line.EndsWith('}') && (int?)JsonNode.Parse(line)?["step"] <= stepsDone),
                ]
                : [];
        AtomicFile.WriteText(_files.MetricsFile, string.Concat(kept.Select(line => line + '\n')));
        _log = new(new FileStream(_files.MetricsFile, FileMode.Append, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0))
        {
            AutoFlush = true,
        };
    }

    /// <summary>JSON has no NaN, so a skipped step has no line and shows in the next one's count.</summary>
    public void Log(TrainingProgress progress)
    {
        if (!double.IsFinite(progress.Loss))
            return;
        var line = new JsonObject
        {
            ["step"] = progress.Step,
            ["stage"] = progress.Stage,
            ["loss"] = (float)progress.Loss,
        };
        foreach (var (name, value) in progress.Figures.Where(figure => float.IsFinite((float)figure.Value)))
            line.TryAdd(name, (float)value);
        line["skipped_steps"] = progress.SkippedSteps;
        _log?.Write(line.ToJsonString() + '\n');
    }

    public void Dispose()
    {
        using (_lock)
            _log?.Dispose();
    }
}
