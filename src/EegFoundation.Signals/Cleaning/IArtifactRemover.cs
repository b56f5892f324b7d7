using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Signals.Cleaning;

/// <summary>A way to remove artifacts. Preparing a corpus calls it for several recordings at once.</summary>
public interface IArtifactRemover
{
    /// <summary>The method and every setting that changes its result. Shards store it.</summary>
    string Description { get; }

    /// <summary>Learns what to remove from one recording.</summary>
    /// <exception cref="EegDataException">The recording does not suit the method.</exception>
    ArtifactRemoval Fit(PreparedRecording recording);
}

/// <summary>What a remover has learnt of one recording.</summary>
/// <param name="Summary">What it removes, in words.</param>
/// <param name="Read">
/// From a first sample and a count within one segment to the cleaned samples, as <see cref="PreparedRecording.Read"/> gives the
/// raw ones. It may be called on several threads.
/// </param>
public sealed record ArtifactRemoval(string Summary, Func<long, int, float[][]> Read);
