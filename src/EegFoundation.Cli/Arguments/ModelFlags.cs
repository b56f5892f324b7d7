using System.CommandLine;
using EegFoundation.Cli.Output;
using EegFoundation.Decoding;
using EegFoundation.Evaluation;
using EegFoundation.Onnx;
using EegFoundation.Pretrained;
using EegFoundation.Runtime;

namespace EegFoundation.Cli.Arguments;

/// <summary>A checkpoint, and where and in which precision it is run for inference.</summary>
internal sealed class ModelFlags
{
    private readonly Option<string> _checkpoint = Flags.Checkpoint();
    private readonly Option<DeviceChoice?> _device = Flags.Choice<DeviceChoice>("--device", "Where to run. Default: auto.");
    private readonly Option<Precision?> _precision = Flags.Choice<Precision>("--precision", "The compute type. Default: fp32.");
    private readonly UnknownChannelFlags _unknown = new();

    public IEnumerable<Option> Options => [_checkpoint, _device, _precision, .. _unknown.Options];

    /// <summary>Whether a path names the weights in the tool. A user's own checkpoint of that name comes first.</summary>
    public static bool IsShipped(string path) => path == FoundationSmall.Name && !File.Exists(Path.Combine(path, "config.json"));

    public static bool IsExported(string path) =>
        path.EndsWith(".onnx", StringComparison.OrdinalIgnoreCase) && !Directory.Exists(path);

    public static EegModel Open(string folder, Terminal terminal)
    {
        if (IsExported(folder))
        {
            throw new Signals.EegDataException(
                $"{folder} serves only embed, predict and segment. Give the checkpoint that it was exported from."
            );
        }

        if (IsShipped(folder))
            return FoundationSmall.Load();
        if (folder == FoundationSmall.Name)
            terminal.Warn([$"Using the folder {Path.GetFullPath(folder)}, and not the pretrained model of that name."]);
        var model = EegModel.Load(folder);
        if (!model.IsFinished)
            terminal.Warn([$"{folder} was saved in the middle of a run. Finish that with --resume."]);
        return model;
    }

    /// <summary>Null if the checkpoint is a network's.</summary>
    public EegDecoder? LoadDecoder(ParseResult parsed, Terminal terminal)
    {
        string folder = parsed.GetRequiredValue(_checkpoint);
        if (!EegDecoder.IsDecoder(folder))
            return null;
        RequireNoNetworkFlags(parsed, $"{folder} is a decoder, which runs on the CPU in fp32 and has no channel table");
        var decoder = EegDecoder.Load(folder);
        terminal.Warn(decoder.Warnings.Except(decoder.Record.Cautions));
        if (!decoder.Estimate.IsAboveChance)
            terminal.Warn([$"{folder} was no better than chance when it was fitted."]);
        return decoder;
    }

    /// <summary>A checkpoint on libtorch, or an exported file on ONNX Runtime.</summary>
    public ITrainedNetwork LoadNetwork(ParseResult parsed, Terminal terminal, bool needsTask)
    {
        string path = parsed.GetRequiredValue(_checkpoint);
        if (!IsExported(path))
            return Load(parsed, terminal, needsTask);
        RequireNoNetworkFlags(parsed, $"{path} runs on the CPU in fp32, and treats unknown channels as it was exported");
        var model = OnnxModel.Load(path);
        if (!needsTask || model.Task is not null)
            return model;
        model.Dispose();
        throw new Signals.EegDataException($"{path} is pretrained but has no task. Export a checkpoint of eegfm finetune.");
    }

    public EegModel Load(ParseResult parsed, Terminal terminal, bool needsTask)
    {
        var backend = Backend.Select(
            parsed.GetValue(_device) ?? DeviceChoice.Auto,
            parsed.GetValue(_precision) ?? Precision.Fp32
        );
        string folder = parsed.GetRequiredValue(_checkpoint);
        var model = _unknown.Apply(parsed, Open(folder, terminal));
        if (needsTask && model.Task is null)
        {
            model.Dispose();
            throw new Signals.EegDataException($"{folder} is pretrained but has no task. Run eegfm finetune on it first.");
        }

        ModelDisplay.NoteFallback(terminal, backend);
        model.MoveTo(backend);
        return model;
    }

    private void RequireNoNetworkFlags(ParseResult parsed, string reason)
    {
        if (
            parsed.GetValue(_device) is DeviceChoice.Cuda
            || parsed.GetValue(_precision) is Precision.Bf16
            || _unknown.Options.Any(parsed.Has)
        )
        {
            throw new UsageException($"{reason}. Leave out the flags for networks.");
        }
    }
}
