using EegFoundation.Signals.Channels;

namespace EegFoundation.Signals.Recordings;

internal static class StatedKinds
{
    /// <summary>The channel types of BIDS, EEGLAB and XDF. Null where the file states none.</summary>
    public static ChannelKind? Parse(string? type) =>
        type?.Trim().ToUpperInvariant() switch
        {
            null or "" or "UNKNOWN" => null,
            "EEG" => ChannelKind.Eeg,
            "EOG" or "HEOG" or "VEOG" => ChannelKind.Eog,
            "ECG" or "EKG" => ChannelKind.Ecg,
            "EMG" => ChannelKind.Emg,
            "TRIG" or "STIM" or "TRIGGER" or "TRG" or "MARKER" or "MARKERS" => ChannelKind.Trigger,

            // Some writers put a number or "EXG" where the type belongs, which says nothing.
            var other => other == "EXG" || Numbers.Parse(other) is not null ? null : ChannelKind.Other,
        };
}
