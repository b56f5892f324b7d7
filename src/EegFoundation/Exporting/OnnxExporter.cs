using EegFoundation.Decoding.Networks;
using EegFoundation.Encoders;
using EegFoundation.Encoders.Eegnet;
using EegFoundation.Encoders.Foundation;
using EegFoundation.Encoders.Hear;
using EegFoundation.Graphs;
using EegFoundation.Heads;
using EegFoundation.Layers;
using EegFoundation.Segmentation;
using EegFoundation.Signals;

namespace EegFoundation.Exporting;

/// <summary>
/// Writes foundation-small, HEAR or EEGNet with its head as one ONNX file (opset 17), which the package EegFoundation.Onnx or any
/// other ONNX runtime runs without libtorch. docs/deployment.md describes the file.
/// </summary>
public static class OnnxExporter
{
    // The matrix of a window's spectrum grows with the square of this.
    private const int MostSamples = 1 << 13;

    /// <summary>The file takes any batch and any montage that the model does. It appears whole or not at all.</summary>
    /// <param name="model">Pretrained or fine-tuned.</param>
    /// <param name="path">The file, which is replaced if it exists.</param>
    /// <param name="windowSeconds">The one length of window that the file takes; by default that of training.</param>
    /// <exception cref="EegDataException">The model is of another family, or has an option that cannot be exported.</exception>
    public static void Export(EegModel model, string path, double? windowSeconds = null)
    {
        RequireExport(model.Encoder.Options);
        double seconds = windowSeconds ?? model.WindowSeconds,
            length = Math.Round(seconds * model.Recipe.SamplingRateHz);
        Check.That(length is >= 1 and <= MostSamples, $"from 1 to {MostSamples} samples long", $"{seconds} s", "The window");
        Check.That(
            length == Math.Round(model.WindowSeconds * model.Recipe.SamplingRateHz)
                || (model.Head as ReadoutHead)?.Plan.Patches is null,
            $"{model.WindowSeconds} s as in training, since the head reads each of its patches",
            $"{seconds} s",
            "The window"
        );

        using var scope = NewDisposeScope();
        using var noGradient = no_grad();
        var encoder = new OnnxPart(model.Encoder);
        var named = NamedChannelsOf(model, encoder);
        var batch = new OnnxBatch((int)length, named);
        var encoding = model.Encoder.Options switch
        {
            HearOptions options => encoder.Hear(options, batch),
            EegnetOptions options => encoder.Eegnet(options, batch),
            _ => encoder.Foundation(batch),
        };
        RequireWhole(encoder);

        OnnxPort[] outputs =
        [
            new(OnnxDescription.Embedding, encoding.Pooled, OnnxType.Float, ["batch", model.Encoder.Width], "The pooled vector."),
            .. model.Head is null ? [] : new[] { HeadOf(model, encoding, batch) },
        ];
        var description = new OnnxDescription
        {
            Model = model.Encoder.Options.Family,
            Recipe = model.Recipe,
            WindowSeconds = seconds,

            // A table of labels names people and their diagnoses, and prediction does not need it.
            Task = model.Task?.Definition is { Files: not null } ofTable ? ofTable with { Files = [] } : model.Task?.Definition,
            NamedChannels = named,
            Inputs = model.RemembersReading ? model.Memory.Inputs : null,
        };
        var metadata = (OnnxDescription.Key, Json.Write(description));
        AtomicFile.Write(path, stream => OnnxFile.Write(stream, description.Model, batch.Inputs, outputs, metadata));
    }

    /// <summary>A checkpoint for a decoder's view, with its export beside it if it can have one.</summary>
    internal static void SaveWithExport(this EegModel model, string folder, double windowSeconds)
    {
        model.Save(folder);
        try
        {
            Export(model, Path.Combine(folder, OnnxDescription.FileBesideCheckpoint), windowSeconds);
        }
        catch (Exception error) when (error is EegDataException or ArgumentException)
        {
            // The view then needs libtorch, and a decoder that is opened without it says so.
        }
    }

    internal static void RequireExport(EncoderOptions options)
    {
        if (options is not (FoundationOptions or HearOptions or EegnetOptions))
        {
            throw new EegDataException(
                $"The model {options.Family} cannot be exported; foundation-small, HEAR and EEGNet can. "
                    + "Run it from its checkpoint."
            );
        }
    }

    private static NamedChannels? NamedChannelsOf(EegModel model, OnnxPart encoder)
    {
        if (model.Encoder.Options is not EegnetOptions options)
        {
            return (model.Head as ReadoutHead)?.Plan.Channels is { } tied
                ? new(tied.Index().ToDictionary(channel => channel.Item, channel => channel.Index), OtherChannels.Refused)
                : null;
        }

        var table = (ChannelTable)encoder["channel_embed"].Module;
        if (table.Trained.All(row => row.Reference is not null))
        {
            throw new EegDataException(
                "An EEGNet whose table has only bipolar rows derives its channels, which cannot be exported. "
                    + "Run it from its checkpoint."
            );
        }

        return new(
            table.RowsByName(),
            options.UnknownChannels switch
            {
                UnknownChannels.InterpolateEmbedding => OtherChannels.Interpolated,
                UnknownChannels.Drop => OtherChannels.Dropped,
                _ => throw new EegDataException(
                    "A model that interpolates the signals of absent channels cannot be exported. Let it interpolate embeddings "
                        + "or drop unknown channels (--unknown-channels interpolate-embedding or drop)."
                ),
            }
        );
    }

    private static OnnxPort HeadOf(EegModel model, OnnxEncoding encoding, OnnxBatch batch)
    {
        var (head, vector) = (new OnnxPart(model.Head!), encoding.Pooled);
        if (head.Module is ReadoutHead reading)
            (head, vector) = (head["output"], head["readout"].ReadTokens(reading.Plan, encoding, batch, model.Recipe));
        var (value, meaning) = head.Module switch
        {
            SegmentationHead => (
                head.SegmentationHead(vector, encoding.Steps),
                "For each block, the logits of no event and of an event, then those of the classes."
            ),
            RegressionHead => (
                head["linear"].Dense(vector) * head.Weight("target_deviation") + head.Weight("target_mean"),
                "The value, in the unit of the training targets."
            ),
            _ => (head["linear"].Dense(vector), "The logits of the classes."),
        };
        RequireWhole(head);
        return new(
            OnnxDescription.Prediction,
            value,
            OnnxType.Float,
            ["batch", (int)head["linear"].Read("weight").shape[0]],
            meaning
        );
    }

    private static void RequireWhole(OnnxPart part)
    {
        if (part.Unread.Count > 0)
        {
            throw new EegDataException(
                $"The model has parts that cannot be exported: {Wording.Some(part.Unread)}. Run it from its checkpoint."
            );
        }
    }
}
