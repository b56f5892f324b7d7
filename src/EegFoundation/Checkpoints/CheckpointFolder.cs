using System.Text.Json;
using EegFoundation.Signals;

namespace EegFoundation.Checkpoints;

/// <summary>The files of a checkpoint. config.json is renamed into place last, so a folder without it is no checkpoint.</summary>
internal sealed class CheckpointFolder(string path)
{
    public string Path => path;

    public string ConfigFile => System.IO.Path.Combine(path, "config.json");

    public string WeightsFile => System.IO.Path.Combine(path, "model.safetensors");

    public string StateFile => System.IO.Path.Combine(path, "training-state.safetensors");

    public string MetricsFile => System.IO.Path.Combine(path, "metrics.jsonl");

    public void Write(CheckpointConfig config, IReadOnlyDictionary<string, Tensor> weights)
    {
        using var weightsFile = new AtomicFile(WeightsFile);
        using var configFile = new AtomicFile(ConfigFile);
        SafeTensors.Write(weightsFile.Stream, weights);
        JsonSerializer.Serialize(configFile.Stream, config, Json.Options);
        configFile.Stream.Flush(flushToDisk: true);
        weightsFile.Commit();
        configFile.Commit();
    }

    public CheckpointConfig ReadConfig()
    {
        if (!File.Exists(ConfigFile))
        {
            throw new EegDataException(
                Directory.Exists(path)
                    ? $"{path} is not a checkpoint: it has no config.json. Give the output folder of a pretraining or fine-tuning run."
                    : $"{path} does not exist or is not a folder. Give the folder of a checkpoint."
            );
        }

        try
        {
            // The version is read first: a later format may have keys that this release would call unknown.
            using var document = JsonDocument.Parse(TextFile.Read(ConfigFile));
            var root = document.RootElement;
            if (!root.TryGetProperty("format", out var format) || !format.ValueEquals(CheckpointConfig.FormatName))
                throw new EegDataException($"{ConfigFile} is not that of an EegFoundation checkpoint. Check the path.");
            if (root.GetProperty("format_version").GetInt32() is var version && version > CheckpointConfig.CurrentVersion)
            {
                throw new EegDataException(
                    $"{ConfigFile} has checkpoint format {version}, and this release reads up to {CheckpointConfig.CurrentVersion}. Update EegFoundation."
                );
            }

            return root.Deserialize<CheckpointConfig>(Json.Options)!;
        }
        catch (Exception error)
            when (error is JsonException or InvalidOperationException or KeyNotFoundException or FormatException)
        {
            throw Damaged(error);
        }
    }

    public EegDataException Damaged(Exception error) =>
        new($"{ConfigFile} is damaged: {error.Message.TrimEnd('.')}. Restore it as it was saved.", error);
}
