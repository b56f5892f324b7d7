using EegFoundation.Signals.Channels;

namespace EegFoundation.Cli.Output;

internal static class ChannelWords
{
    public static string Name(this ChannelKind kind) => kind.ToString().ToLowerInvariant();

    public static double[] Xyz(this HeadPosition position) => [position.X, position.Y, position.Z];

    public static string Text(this HeadPosition position) =>
        string.Join(' ', position.Xyz().Select(metres => $"{metres,7:0.0000}"));

    public static string? ChannelName(this ChannelMatch match) =>
        match.Electrode is null ? null : new MontageChannel(match.Electrode, match.Reference).Name;
}
