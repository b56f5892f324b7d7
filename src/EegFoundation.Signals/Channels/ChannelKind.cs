namespace EegFoundation.Signals.Channels;

/// <summary>What a channel measures.</summary>
public enum ChannelKind
{
    /// <summary>Anything else, and labels that are not understood.</summary>
    Other,

    /// <summary>The brain, from the scalp.</summary>
    Eeg,

    /// <summary>The eyes.</summary>
    Eog,

    /// <summary>The heart.</summary>
    Ecg,

    /// <summary>A muscle.</summary>
    Emg,

    /// <summary>Event codes.</summary>
    Trigger,
}
