using EegFoundation.Encoders;
using EegFoundation.Signals;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Heads;

/// <summary>A readout with the sizes that the training data gave it. Checkpoints store it.</summary>
internal sealed record ReadoutPlan(Readout Kind)
{
    /// <summary>The tokens of each channel, for the readouts that fuse channels.</summary>
    public int? Patches { get; init; }

    /// <summary>The channels' names, for the readouts that weigh each.</summary>
    public IReadOnlyList<string>? Channels { get; init; }

    /// <exception cref="EegDataException">The readout needs one montage, and the windows have several.</exception>
    public static ReadoutPlan For(Readout kind, EegEncoder encoder, IReadOnlyList<Window> windows)
    {
        int patches = encoder.CountTokens(1, windows[0].SampleCount);
        bool tokensPerChannel = encoder.CountTokens(2, windows[0].SampleCount) == 2 * patches,
            fuses = kind is Readout.ChannelMean or Readout.ChannelConvolution or Readout.FullyConnected;
        Check.That(
            kind == Readout.Pooled || fuses == tokensPerChannel,
            tokensPerChannel
                ? "pooled or a fusion of channels, as this model has tokens for each channel"
                : "pooled, the last token or time bins, as this model's tokens mix channels",
            kind,
            "The readout"
        );
        var plan = new ReadoutPlan(kind)
        {
            Patches = fuses ? patches : null,
            Channels =
                fuses && kind != Readout.ChannelMean ? [.. windows[0].Recording.Montage.Select(channel => channel.Name)] : null,
        };
        plan.RequireFit(encoder, windows);
        return plan;
    }

    public Head CreateHead(int encoderWidth, Func<int, Head> createOutput)
    {
        if (Kind == Readout.Pooled)
            return createOutput(encoderWidth);
        TokenReader reader = Kind is Readout.LastToken or Readout.TimeBins
            ? new TimeReader(Kind, encoderWidth)
            : new ChannelFusion(this, encoderWidth);
        return new ReadoutHead(this, reader, createOutput(reader.Width));
    }

    /// <exception cref="EegDataException">A window has other channels or another length than the head was built for.</exception>
    public void RequireFit(EegEncoder encoder, IEnumerable<Window> windows)
    {
        foreach (var window in windows.DistinctBy(window => (window.Recording.Montage, window.SampleCount)))
        {
            if (Patches is { } patches && encoder.CountTokens(1, window.SampleCount) != patches)
                throw new EegDataException(
                    $"The head reads {patches} patches of each channel, which {window} does not give. Use the window length of training."
                );
            string[] names = [.. window.Recording.Montage.Select(channel => channel.Name)];
            if (Channels is null || names.Order().SequenceEqual(Channels.Order()))
                continue;
            static string List(IEnumerable<string> some) => some.Any() ? Wording.Some(some) : "none";
            throw new EegDataException(
                $"{window.Recording.Source} does not have the {Channels.Count} channels that the head is tied to (missing: {List(Channels.Except(names))}; "
                    + $"surplus: {List(names.Except(Channels))}). Select those channels, or fine-tune with the readout channel-mean, which takes any montage."
            );
        }
    }
}
