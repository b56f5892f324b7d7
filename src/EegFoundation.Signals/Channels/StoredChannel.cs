namespace EegFoundation.Signals.Channels;

/// <summary>A channel as a model's JSON holds it: its electrode and, if it is bipolar, the second.</summary>
internal sealed record StoredChannel(string Electrode, HeadPosition Position, StoredChannel? Reference = null)
{
    public static StoredChannel Of(MontageChannel channel) =>
        new(
            channel.Electrode.Name,
            channel.Electrode.Position,
            channel.Reference is { } second ? new(second.Name, second.Position) : null
        );

    public MontageChannel Restore() => new(new(Electrode, Position), Reference?.Restore().Electrode);
}
