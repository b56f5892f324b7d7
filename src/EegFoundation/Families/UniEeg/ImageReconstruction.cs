namespace EegFoundation.Pretraining.UniEeg;

/// <summary>The three images of UniEEG's Figure 4 for one channel. Each is [row][column], the lowest frequency first.</summary>
public sealed class ImageReconstruction
{
    internal ImageReconstruction(
        string channel,
        IReadOnlyList<double> frequenciesHz,
        float[][] original,
        float[][] masked,
        float[][] rebuilt
    ) => (Channel, FrequenciesHz, Original, Masked, Rebuilt) = (channel, frequenciesHz, original, masked, rebuilt);

    /// <summary>The channel's name.</summary>
    public string Channel { get; }

    /// <summary>The frequency of each row.</summary>
    public IReadOnlyList<double> FrequenciesHz { get; }

    /// <summary>The whole image.</summary>
    public IReadOnlyList<float[]> Original { get; }

    /// <summary>What the encoder saw: NaN where a patch is hidden.</summary>
    public IReadOnlyList<float[]> Masked { get; }

    /// <summary>The visible patches, and the decoder's in place of the hidden ones.</summary>
    public IReadOnlyList<float[]> Rebuilt { get; }
}
