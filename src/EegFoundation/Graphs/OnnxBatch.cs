using EegFoundation.Decoding.Networks;


namespace EegFoundation.Graphs;

/// <summary>The inputs of an exported graph: windows of one length, on any montage.</summary>
internal sealed class OnnxBatch
{
    /// <param name="sampleCount">The length of a window.</param>
    /// <param name="named">The channels that the model knows by name, if there are any.</param>
    public OnnxBatch(int sampleCount, NamedChannels? named)
    {
        var (samples, mask) = (OnnxValue.Input(), OnnxValue.Input());
        Inputs =
        [
            new(OnnxDescription.Samples, samples, OnnxType.Float, ["batch", "channel", sampleCount], "Prepared with the recipe."),
            new(
                OnnxDescription.Positions,
                Positions,
                OnnxType.Float,
                ["channel", 2, 3],
                "In metres, x right, y nose, z up: the electrode, then a bipolar channel's reference or else the electrode again."
            ),
            new(OnnxDescription.Mask, mask, OnnxType.Bool, ["batch", "channel"], "False for a channel that is absent or bad."),
        ];
        if (named is not null)
        {
            Inputs =
            [
                .. Inputs,
                new(OnnxDescription.Rows, Rows, OnnxType.Int64, ["channel"], "From the metadata by name, or -1."),
            ];
        }

        if (named?.Others == OtherChannels.Dropped)
            mask = OnnxValue.Of("And", [mask, OnnxValue.Of("GreaterOrEqual", [Rows, OnnxValue.Integers([0])])]);

        (SampleCount, Channels) = (sampleCount, samples.Size(1));
        Samples = OnnxValue.Of("Where", [mask.Unsqueeze(2), samples, 0]);
        Sound = mask.ToFloat().Unsqueeze(1);
        SoundCount = Sound.Sum(2, keep: true).AtLeast(1);
        Padding = (Sound - 1) * 1e9;
        Shares = Sound / SoundCount;
        var places = OnnxValue.Count(Channels);
        Identity = places.Unsqueeze(1).Matches(places);
    }

    public OnnxPort[] Inputs { get; }

    public int SampleCount { get; }

    public OnnxSize Channels { get; }

    /// <summary>[batch, channel, sample], with zeros in masked channels.</summary>
    public OnnxValue Samples { get; }

    /// <summary>[channel, electrode and reference, 3] in metres.</summary>
    public OnnxValue Positions { get; } = OnnxValue.Input();

    /// <summary>[channel]: the row of each channel that the model knows by name, and −1 for the others.</summary>
    public OnnxValue Rows { get; } = OnnxValue.Input();

    /// <summary>[batch, 1, channel]: 1 for a sound channel, else 0.</summary>
    public OnnxValue Sound { get; }

    /// <summary>[batch, 1, 1], at least 1.</summary>
    public OnnxValue SoundCount { get; }

    /// <summary>[batch, 1, channel]: each channel's weight in a mean over the sound ones.</summary>
    public OnnxValue Shares { get; }

    /// <summary>[batch, 1, channel]: what keeps masked channels out of a softmax.</summary>
    public OnnxValue Padding { get; }

    /// <summary>[channel, channel].</summary>
    public OnnxValue Identity { get; }

    /// <summary>[batch, channel, ...] to [batch, 1, the rest flattened].</summary>
    public OnnxValue MeanOfSound(OnnxValue values) => Shares.MatrixTimes(values.Reshape(0, 0, -1));

    /// <summary>[batch, channel, patch, sample], with zeros after the window's end.</summary>
    public OnnxValue Patches(int patchSamples) =>
        Samples.Pad([0, 0, 0], [0, 0, CountPatches(patchSamples) * patchSamples - SampleCount]).Reshape(0, 0, -1, patchSamples);

    public int CountPatches(int patchSamples) => (SampleCount - 1) / patchSamples + 1;
}

/// <summary>What an exported encoder makes of a batch.</summary>
/// <param name="Tokens">[batch, channel, step, width], or without the channel axis where tokens mix the channels.</param>
/// <param name="Pooled">[batch, width].</param>
/// <param name="Steps">The length of that axis.</param>
/// <param name="PerChannel">Whether the tokens have a channel axis.</param>
internal sealed record OnnxEncoding(OnnxValue Tokens, OnnxValue Pooled, int Steps, bool PerChannel);
