using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Signals.TaskSwitches;

/// <summary>
/// Finds task switches without labels, as in section II-C of the BENDR-GNN paper: a jump in the spectrum, then opposite changes of
/// alpha and theta power, then a dip of the global field power (GFP). The defaults are the paper's; durations are rounded down
/// to whole samples.
/// </summary>
public sealed record TaskSwitchDetector
{
    /// <summary>The stretch on each side of a time whose spectra are compared.</summary>
    public double SpectrumSeconds { get; init; } = 0.5;

    /// <summary>From one compared time to the next, in both the spectral and the band-power search.</summary>
    public double StepSeconds { get; init; } = 0.04;

    /// <summary>The past over which the usual Bhattacharyya distance is taken. No switch is found this early in a segment.</summary>
    public double BaselineSeconds { get; init; } = 10;

    /// <summary>A candidate's distance lies more than this many deviations above the baseline's mean.</summary>
    public double ThresholdDeviations { get; init; } = 3;

    /// <summary>The lower edge of the theta band.</summary>
    public double ThetaLowHz { get; init; } = 4;

    /// <summary>Its upper edge.</summary>
    public double ThetaHighHz { get; init; } = 8;

    /// <summary>The lower edge of the alpha band.</summary>
    public double AlphaLowHz { get; init; } = 8;

    /// <summary>Its upper edge.</summary>
    public double AlphaHighHz { get; init; } = 13;

    /// <summary>The design order of the Butterworth band-passes, which run forwards and backwards.</summary>
    public int FilterOrder { get; init; } = 4;

    /// <summary>How far to either side of a candidate the pair of power windows is moved.</summary>
    public double SearchSeconds { get; init; } = 0.8;

    /// <summary>The length of each power window, and so of a switch.</summary>
    public double PowerWindowSeconds { get; init; } = 0.2;

    /// <summary>The least relative change of alpha power from the first window to the second.</summary>
    public double AlphaChange { get; init; } = 0.3;

    /// <summary>The least relative change of theta power.</summary>
    public double ThetaChange { get; init; } = 0.2;

    /// <summary>Added to the first window's power, in µV², before dividing by it.</summary>
    public double Epsilon { get; init; } = 1e-10;

    /// <summary>Whether only the earliest pair of windows that changes so is judged, as in the paper. Otherwise each is, until one passes.</summary>
    public bool EarliestShiftOnly { get; init; } = true;

    /// <summary>The moving average of the GFP.</summary>
    public double SmoothingSeconds { get; init; } = 0.03;

    /// <summary>The lowest GFP is sought from this long before a switch's start.</summary>
    public double ContextBeforeSeconds { get; init; } = 1.5;

    /// <summary>It is sought until this long after the switch's end.</summary>
    public double ContextAfterSeconds { get; init; } = 0.3;

    /// <summary>It must lie no earlier than this before the start.</summary>
    public double MinimumBeforeSeconds { get; init; } = 0.3;

    /// <summary>It must lie no later than this after the end.</summary>
    public double MinimumAfterSeconds { get; init; } = 0.1;

    /// <summary>The mean GFP of this stretch before the start must be below that of the context before it.</summary>
    public double NearSeconds { get; init; } = 0.35;

    /// <summary>A decline of the GFP is sought from this long before the start until the end.</summary>
    public double DeclineBeforeSeconds { get; init; } = 0.3;

    /// <summary>How long the GFP must not rise for.</summary>
    public double DeclineSeconds { get; init; } = 0.025;

    internal string Description => Json.Changes(this);

    /// <summary>Searches a prepared recording, block by block. The paper's preprocessing is <see cref="Recipe.Bendr"/>.</summary>
    /// <exception cref="ArgumentException">An option is out of range, or the recording's rate is too low for the bands.</exception>
    public TaskSwitchResult Detect(PreparedRecording recording)
    {
        Validate();
        double rate = recording.Recipe.SamplingRateHz;
        Check.That(rate > 2 * Math.Max(AlphaHighHz, ThetaHighHz), "over twice the bands' upper edges", rate, "The sampling rate");
        return new(recording, [.. recording.Segments.Select(segment => new SwitchSearch(this, recording, segment).Run())]);
    }

    internal void Validate()
    {
        foreach (var option in GetType().GetProperties())
            Check.NotNegative(Convert.ToDouble(option.GetValue(this), provider: null), option.Name);
        Check.Positive(SpectrumSeconds);
        Check.Positive(FilterOrder);
        Check.That(
            StepSeconds > 0 && 2 * StepSeconds <= BaselineSeconds,
            "above 0 and at most half of BaselineSeconds",
            StepSeconds
        );
        Check.That(
            PowerWindowSeconds > 0 && PowerWindowSeconds <= SearchSeconds,
            "above 0 and at most SearchSeconds",
            PowerWindowSeconds
        );
        Check.That(ThetaLowHz > 0 && ThetaLowHz < ThetaHighHz, "between 0 and ThetaHighHz", ThetaLowHz);
        Check.That(AlphaLowHz > 0 && AlphaLowHz < AlphaHighHz, "between 0 and AlphaHighHz", AlphaLowHz);
        Check.That(NearSeconds > 0 && NearSeconds < ContextBeforeSeconds, "between 0 and ContextBeforeSeconds", NearSeconds);
    }
}
