using System.Text.Json;
using EegFoundation.Decoding.Networks;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using Microsoft.ML.OnnxRuntime;

namespace EegFoundation.Onnx;

/// <summary>An exported file in ONNX Runtime. Threads may share it.</summary>
internal sealed class OnnxSession : IDisposable
{
    private readonly InferenceSession _session;
    private readonly Dictionary<string, int>? _rows;
    private bool _disposed;

    // Microsoft's builds report their use over the network unless this is set before they load.
    static OnnxSession() => NativeEnvironment.SetDefault("ORT_DISABLE_TELEMETRY", "1");

    public OnnxSession(string path)
    {
        (Path, _session) = (path, Open(path));
        try
        {
            Description = Describe();
            _rows = Description.NamedChannels?.Rows.ToDictionary(StringComparer.OrdinalIgnoreCase);
            SampleCount = _session.InputMetadata[OnnxDescription.Samples].Dimensions[2];
            Width = _session.OutputMetadata[OnnxDescription.Embedding].Dimensions[1];
        }
        catch (Exception error)
        {
            _session.Dispose();
            if (error is EegDataException)
                throw;
            throw Damaged(path, error);
        }
    }

    public string Path { get; }

    public OnnxDescription Description { get; }

    public int SampleCount { get; }

    public int Width { get; }

    public static EegDataException Damaged(string path, Exception error) =>
        new($"{path} is damaged or is no ONNX file: {error.Message.TrimEnd('.', '\n')}. Export the checkpoint again.", error);

    /// <summary>−1 for a channel that the model does not know by name.</summary>
    public int RowOf(MontageChannel channel) => _rows!.GetValueOrDefault(channel.Name, -1);

    /// <summary>One row of an output for each window.</summary>
    /// <param name="output">Its name.</param>
    /// <param name="samples">[window, channel, sample].</param>
    /// <param name="sound">[window, channel].</param>
    /// <param name="montage">The channels.</param>
    public float[][] Run(string output, float[] samples, bool[] sound, Montage montage)
    {
        ObjectDisposedException.ThrowIf(_disposed, typeof(OnnxModel));
        long channels = montage.Count,
            windows = sound.Length / channels;
        float[] positions = [.. montage.SelectMany(OnnxDescription.PositionsOf)];
        var inputs = new Dictionary<string, OrtValue>
        {
            [OnnxDescription.Samples] = OrtValue.CreateTensorValueFromMemory(samples, [windows, channels, SampleCount]),
            [OnnxDescription.Positions] = OrtValue.CreateTensorValueFromMemory(positions, [channels, 2, 3]),
            [OnnxDescription.Mask] = OrtValue.CreateTensorValueFromMemory(sound, [windows, channels]),
        };
        try
        {
            if (_rows is not null)
            {
                long[] rows = [.. montage.Select(channel => (long)RowOf(channel))];
                inputs[OnnxDescription.Rows] = OrtValue.CreateTensorValueFromMemory(rows, [channels]);
            }

            using var options = new RunOptions();
            using var results = _session.Run(options, inputs, [output]);
            float[] values = results[0].GetTensorDataAsSpan<float>().ToArray();
            return values.All(float.IsFinite)
                ? [.. values.Chunk(values.Length / (int)windows)]
                : throw new EegDataException(
                    $"The output of {Path} is not finite. Its weights are damaged or diverged; export it again."
                );
        }
        catch (OnnxRuntimeException error)
        {
            throw new EegDataException($"ONNX Runtime could not run {Path} on {channels} channels: {error.Message}", error);
        }
        finally
        {
            foreach (var input in inputs.Values)
                input.Dispose();
        }
    }

    public void Dispose()
    {
        _disposed = true;
        _session.Dispose();
    }

    private static InferenceSession Open(string path)
    {
        if (!File.Exists(path))
            throw new EegDataException($"{path} does not exist or is not a file. Give the file that eegfm export wrote.");
        using var options = new SessionOptions
        {
            // Its own default counts the host's cores, whatever a container allows.
            IntraOpNumThreads = Threads.Count,
            LogSeverityLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL,
        };

        // Idle threads would otherwise keep their cores busy between the windows of a live stream.
        options.AddSessionConfigEntry("session.force_spinning_stop", "1");
        options.AddSessionConfigEntry("session.intra_op.spin_duration_us", "200");
        try
        {
            return new(File.ReadAllBytes(path), options);
        }
        catch (OnnxRuntimeException error)
        {
            throw Damaged(path, error);
        }
    }

    private OnnxDescription Describe()
    {
        if (!_session.ModelMetadata.CustomMetadataMap.TryGetValue(OnnxDescription.Key, out string? text))
        {
            throw new EegDataException(
                $"{Path} was not exported by EegFoundation, so its recipe is unknown. Write it with eegfm export."
            );
        }

        // The version is read first: a later format may have keys that this release would call unknown.
        if (JsonElement.Parse(text).GetProperty("format_version").GetInt32() is > OnnxDescription.CurrentVersion and var version)
        {
            throw new EegDataException(
                $"{Path} has export format {version}, and this release reads up to {OnnxDescription.CurrentVersion}. "
                    + "Update EegFoundation."
            );
        }

        var description = Json.Read<OnnxDescription>(text);
        description.Recipe.Validate();
        return description;
    }
}
