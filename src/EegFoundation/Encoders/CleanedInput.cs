using System.Runtime.CompilerServices;
using EegFoundation.Signals.Cleaning;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Encoders;

/// <summary>Gives a model that reads the signal without its artifacts that signal, in training and in inference alike.</summary>
internal static class CleanedInput
{
    private static readonly ConditionalWeakTable<PreparedRecording, PreparedRecording> Computed = [];

    /// <summary>
    /// The windows as the model reads them. A recording that has no cleaned signal gets that of the default ICA.
    /// </summary>
    public static IReadOnlyList<Window> InputOf(this EncoderOptions model, IReadOnlyList<Window> windows) =>
        model.ReadsCleanedSignal ? [.. windows.Select(window => window with { Recording = Cleaned(window.Recording) })] : windows;

    private static PreparedRecording Cleaned(PreparedRecording recording) =>
        recording.Cleaned ?? Computed.GetValue(recording, raw => raw.WithCleaned(new IcaCleaner()).Cleaned!);
}
