using EegFoundation.Signals.Channels;

namespace EegFoundation.Cli.Output;

internal static class ChannelWords
{
    public static string KindName(this ChannelMatch match) => match.Kind.ToString().ToLowerInvariant();

    public static string? ChannelName(this ChannelMatch match) =>
        match.Electrode is null ? null : new MontageChannel(match.Electrode, match.Reference).Name;
}
