using System.Text.Json;
using EegFoundation.Signals;

namespace EegFoundation.Checkpoints;

/// <summary>The files of a checkpoint. Its weights and its configuration always belong together.</summary>
internal sealed class CheckpointFolder(string path)
{
    public string Path => path;

    public string ConfigFile => System.IO.Path.Combine(path, "config.json");

    public string WeightsFile => System.IO.Path.Combine(path, "model.safetensors");

    public string StateFile => System.IO.Path.Combine(path, "training-state.safetensors");

    public string MetricsFile => System.IO.Path.Combine(path, "metrics.jsonl");

    /// <summary>
    /// The two files cannot be renamed at once. So the configuration is first stored under the checksum of its weights, where
    /// <see cref="ReadConfig"/> finds it if the process is killed between them. The caller holds the folder's lock.
    /// </summary>
    public void Write(CheckpointConfig config, IReadOnlyDictionary<string, Tensor> weights)
    {
        using var weightsFile = new AtomicFile(WeightsFile);
        string pending = PendingFile(SafeTensors.Write(weightsFile.Stream, weights));
        weightsFile.Stream.Flush(flushToDisk: true);
        AtomicFile.WriteText(pending, Json.Write(config));
        weightsFile.Commit();
        AtomicFile.Rename(pending, ConfigFile, overwrite: true);
        foreach (string leftover in PendingFiles())
            File.Delete(leftover);
    }

    /// <summary>The checksum of the stored weights, or null if they cannot be read.</summary>
    public string? StoredChecksum()
    {
        using var scope = NewDisposeScope();
        try
        {
            return SafeTensors.Checksum(SafeTensors.Read(WeightsFile).Tensors);
        }
        catch (EegDataException)
        {
            return null;
        }
    }

    public CheckpointConfig ReadConfig()
    {
        string file =
            PendingFiles().Length > 0 && PendingFile(StoredChecksum()) is var pending && File.Exists(pending)
                ? pending
                : ConfigFile;
        if (!File.Exists(file))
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
            using var document = JsonDocument.Parse(TextFile.Read(file));
            var root = document.RootElement;
            if (Decoding.EegDecoder.IsDecoder(path))
            {
                throw new EegDataException(
                    $"{path} is a decoder, and this needs a network. Use it with evaluate, predict or EegDecoder.Load."
                );
            }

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

    private string PendingFile(string? checksum) => System.IO.Path.Combine(path, $".config-{checksum}.pending");

    private string[] PendingFiles() => Directory.Exists(path) ? Directory.GetFiles(path, ".config-*.pending") : [];
}
