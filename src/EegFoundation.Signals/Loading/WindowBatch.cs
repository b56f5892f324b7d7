using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Signals.Datasets;

/// <summary>Windows of one montage and length, as plain arrays that belong to the receiver.</summary>
public sealed class WindowBatch
{
    internal WindowBatch(int[] indices, Window[] windows, bool withCleaned, Func<int, float[]> allocate)
    {
        (Indices, Windows) = (indices, windows);
        Mask = new bool[windows.Length * Montage.Count];
        Samples = allocate(checked(Mask.Length * windows[0].SampleCount));
        CleanedSamples = withCleaned ? allocate(Samples.Length) : null;
    }

    /// <summary>Each window's place in the list that the loader was given.</summary>
    public IReadOnlyList<int> Indices { get; }

    /// <summary>The windows that were read, after jitter.</summary>
    public IReadOnlyList<Window> Windows { get; }

    /// <summary>Their montage.</summary>
    public Montage Montage => Windows[0].BatchMontage;

    /// <summary>[window, channel, sample] in row-major order; zero in masked channels.</summary>
    public float[] Samples { get; }

    /// <summary>The same windows without their artifacts, if the loader was asked for them.</summary>
    public float[]? CleanedSamples { get; }

    /// <summary>[window, channel]: true where the channel is sound throughout the window.</summary>
    public bool[] Mask { get; }

    internal bool IsRecycled { get; set; }
}
