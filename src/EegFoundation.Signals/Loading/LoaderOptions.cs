namespace EegFoundation.Signals.Datasets;

/// <summary>How a <see cref="BatchLoader"/> forms batches.</summary>
public sealed record LoaderOptions
{
    /// <summary>The most windows in a batch.</summary>
    public int BatchSize { get; init; } = 32;

    /// <summary>The most tokens in a batch, so that dense montages get smaller batches. One window is always allowed.</summary>
    public int MaxTokens { get; init; } = int.MaxValue;

    /// <summary>The tokens that a model makes of a window, from its channels and samples. By default one for each channel.</summary>
    public Func<int, int, int> CountTokens { get; init; } = (channels, _) => channels;

    /// <summary>Whether windows and batches come in a new random order in each epoch.</summary>
    public bool Shuffle { get; init; } = true;

    /// <summary>Decides the order and the jitter.</summary>
    public int Seed { get; init; }

    /// <summary>Moves each window by up to this much either way, anew in each epoch and within its segment.</summary>
    public double JitterSeconds { get; init; }

    /// <summary>Also reads each window's cleaned signal, which every recording must have.</summary>
    public bool ReadCleaned { get; init; }
}
