using EegFoundation.Encoders.Labram;
using EegFoundation.Signals;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Encoders.Eegnet;

/// <summary>
/// The architecture of EEGNet (Lawhern et al., 2018), a small baseline that is trained from scratch. Its spatial filters are the rows
/// of its channel table, so a channel that training saw and a recording lacks counts as silent.
/// </summary>
public sealed record EegnetOptions() : ChannelTableOptions(LabramOptions.TenTen)
{
    /// <summary>EEGNet-8,2 as published.</summary>
    public static EegnetOptions Default { get; } = new();

    /// <summary>That with <see cref="Rhythms"/>, which learns states and diagnoses from a few dozen people.</summary>
    public static EegnetOptions WithRhythms { get; } = new() { Rhythms = true };

    /// <inheritdoc/>
    public override string Family => "eegnet";

    /// <inheritdoc/>
    public override Recipe Recipe => Recipe.Eegnet;

    /// <summary>F1, the temporal filters.</summary>
    public int TemporalFilters { get; init; } = 8;

    /// <summary>D, the spatial filters of each temporal one.</summary>
    public int SpatialFilters { get; init; } = 2;

    /// <summary>F2, the features of a token.</summary>
    public int Width { get; init; } = 16;

    /// <summary>The taps of a temporal filter.</summary>
    public int TemporalKernel { get; init; } = 64;

    /// <summary>The taps of the separable convolution.</summary>
    public int SeparableKernel { get; init; } = 16;

    /// <summary>The steps that are averaged after the spatial filters.</summary>
    public int FirstPooling { get; init; } = 4;

    /// <summary>The steps that are averaged after the separable convolution.</summary>
    public int SecondPooling { get; init; } = 8;

    /// <summary>A spatial filter is shrunk to this norm on every use.</summary>
    public double SpatialMaxNorm { get; init; } = 1;

    /// <summary>After each pooling.</summary>
    public double Dropout { get; init; } = 0.25;

    /// <summary>
    /// Whether each token has 128 more features, of the channels' fine spectra and coupling. They are not in the paper.
    /// </summary>
    public bool Rhythms { get; init; }

    internal override Readout DefaultReadout => Readout.ChannelMean;

    /// <inheritdoc/>
    public override EegEncoder CreateEncoder()
    {
        Check.Positive(TemporalFilters);
        Check.Positive(SpatialFilters);
        Check.Positive(Width);
        Check.Positive(TemporalKernel);
        Check.Positive(SeparableKernel);
        Check.Positive(FirstPooling);
        Check.Positive(SecondPooling);
        Check.Positive(SpatialMaxNorm);
        Check.Share(Dropout);
        return new EegnetEncoder(this);
    }

    internal override EncoderOptions WithoutRhythms(bool frozen) => this with { Rhythms = false };

    internal override Regimen RegimenFor(Cue cue) =>
        cue == Cue.Rhythm
            ? new(Readout.Pooled) { LearningRate = 1.5e-2, SolvesHead = Rhythms }
            : new(Readout.ChannelMean) { LearningRate = 5e-3 };
}
