using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Decoding.Views;

/// <summary>Re-references [channel, anything linear in the signal]. Bipolar channels neither count nor change.</summary>
internal static class Reference
{
    /// <summary>The few electrodes of a headset share most of their signal, which an average would remove.</summary>
    public const int FewestForAverage = 9;

    public static float[] Usual(float[] rows, Montage montage) =>
        montage.Count < FewestForAverage ? rows : Average(rows, montage);

    public static bool CanAverage(Montage montage) => montage.Count(channel => channel.Reference is null) >= 3;

    public static float[] Average(float[] rows, Montage montage)
    {
        if (!CanAverage(montage))
            return rows;
        float[] result = [.. rows];
        LoneWindow.SubtractAverage(result, montage);
        return result;
    }
}
