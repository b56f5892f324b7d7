namespace EegFoundation.Encoders;

/// <summary>How a task's head reads an encoder's output.</summary>
public enum Readout
{
    /// <summary>The pooled vector.</summary>
    Pooled,

    /// <summary>UniEEG's mean pooling: the mean over the channels of each patch, all patches side by side. Any montage works. Tokens that mix channels are just put side by side.</summary>
    ChannelMean,

    /// <summary>UniEEG's 1-D convolution: a few learned sums over the electrodes. It ties the head to the training montage.</summary>
    ChannelConvolution,

    /// <summary>UniEEG's fully connected layer over all electrodes' features of a patch. It ties the head to the training montage.</summary>
    FullyConnected,

    /// <summary>BENDR's full classifier: the last token.</summary>
    LastToken,

    /// <summary>BENDR's light classifier: the means of four stretches of time, then a hidden layer. A BENDR loses its transformer.</summary>
    TimeBins,

    /// <summary>
    /// Each channel's mean over time and its coupling with the others, and of those the mean, slopes and curvatures across the
    /// scalp. Any montage and length work.
    /// </summary>
    Topography,
}

internal static class Readouts
{
    public static bool HasNoWeights(this Readout readout) =>
        readout is not (Readout.ChannelConvolution or Readout.FullyConnected or Readout.TimeBins);
}
