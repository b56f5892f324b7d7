using EegFoundation.Signals.Channels;

namespace EegFoundation.Signals.Simulation;

/// <summary>What <see cref="EegSimulator"/> makes. Amplitudes are those at the electrode nearest to each source.</summary>
public sealed record SimulationOptions
{
    /// <summary>Where the signals are measured. Bipolar channels are the difference of their electrodes.</summary>
    public required Montage Montage { get; init; }

    /// <summary>The length.</summary>
    public int Seconds { get; init; } = 60;

    /// <summary>Samples per second.</summary>
    public double SamplingRateHz { get; init; } = 250;

    /// <summary>Decides the simulated person and all signals. The sources are the same on every montage.</summary>
    public int Seed { get; init; }

    /// <summary>The length of a trial. Trials follow each other and are marked <c>left</c> or <c>right</c> at random.</summary>
    public double TrialSeconds { get; init; } = 3;

    /// <summary>
    /// Makes it a P300 experiment: stimuli at uneven intervals about <see cref="TrialSeconds"/> long, this share of them marked
    /// <c>target</c> and the others <c>non-target</c>. Each evokes a visual response, and only targets the parietal peak. Null is hand movements.
    /// </summary>
    public double? TargetShare { get; init; }

    /// <summary>
    /// Makes it a flicker experiment: each trial is marked with one of these frequencies, such as <c>13 Hz</c>, which the visual
    /// cortex follows in a phase of that trial's own.
    /// </summary>
    public IReadOnlyList<double>? FlickerHz { get; init; }

    /// <summary>The amplitude of that following.</summary>
    public double FlickerMicrovolts { get; init; } = 8;

    /// <summary>The share of the mu rhythm that is lost over the motor cortex opposite to the trial's hand.</summary>
    public double Desynchronisation { get; init; } = 0.8;

    /// <summary>The amplitude of the occipital alpha and the two central mu rhythms.</summary>
    public double RhythmMicrovolts { get; init; } = 25;

    /// <summary>The parietal peak 300 ms after each trial's start.</summary>
    public double EvokedMicrovolts { get; init; } = 12;

    /// <summary>The mean rate of blinks of about 120 µV, each marked <c>blink</c>.</summary>
    public double BlinksPerMinute { get; init; } = 8;

    /// <summary>
    /// The mean time between task switches, each marked <c>switch</c>; null for none. At each, the alpha rhythm gives way to a
    /// frontal theta rhythm or returns.
    /// </summary>
    public double? SwitchSeconds { get; init; }

    /// <summary>The share of all brain activity that is lost for about 0.3 s at a task switch.</summary>
    public double SwitchDip { get; init; } = 0.8;

    /// <summary>The standard deviation of each of 24 background sources with a 1/f spectrum.</summary>
    public double BackgroundMicrovolts { get; init; } = 4;

    /// <summary>The standard deviation of each channel's own white noise.</summary>
    public double SensorNoiseMicrovolts { get; init; } = 1.5;
}
