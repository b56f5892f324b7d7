using EegFoundation.Evaluation;

namespace EegFoundation.Decoding;

/// <summary>
/// One way to turn a window into features for a linear model. A view keeps no state of its own: what it learns goes into numbers
/// that the decoder stores and hands back. Several threads call it at once.
/// </summary>
public interface IView
{
    /// <summary>Names it in results and in a saved decoder.</summary>
    string Name { get; }

    /// <summary>
    /// Whether its features mean the same on every montage. It then gets each window's sound channels as they are, and serves
    /// layouts that the decoder never saw. Otherwise all the windows of a call have the montage that it learnt on.
    /// </summary>
    bool AnyMontage => false;

    /// <summary>
    /// Whether <see cref="Learn"/> needs the targets. It then learns again for every left-out group, so that no label leaks.
    /// </summary>
    bool UsesTargets => false;

    /// <summary>What <see cref="Features"/> needs to know of the training data.</summary>
    /// <param name="trials">A sample of the training windows.</param>
    /// <param name="targets">The index of each one's class, or its value. Empty without <see cref="UsesTargets"/>.</param>
    float[] Learn(IReadOnlyList<Trial> trials, IReadOnlyList<double> targets) => [];

    /// <summary>One row of finite features for each window. They share one penalty, so their scales should be alike.</summary>
    /// <param name="trials">Some windows.</param>
    /// <param name="learnt">What <see cref="Learn"/> returned.</param>
    float[][] Features(IReadOnlyList<Trial> trials, float[] learnt);
}

/// <summary>A view with files of its own, which a saved decoder keeps in a folder for it.</summary>
internal interface IStoredView : IView
{
    /// <summary>What it was trained on before the fit.</summary>
    SeenData Seen { get; }

    /// <summary>Writes its files, with what an application without libtorch needs for windows of that length.</summary>
    void Store(string folder, double windowSeconds);
}
