using System.Text.Json.Serialization;
using EegFoundation.Encoders;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Heads;

/// <summary>A readout with the sizes that the training data gave it. Checkpoints store it.</summary>
internal sealed record ReadoutPlan(Readout Kind)
{
    /// <summary>The tokens of each channel, for the readouts that fuse channels.</summary>
    public int? Patches { get; init; }

    /// <summary>The channels' names, for the readouts that weigh each.</summary>
    public IReadOnlyList<string>? Channels { get; init; }

    /// <summary>The tokens of each channel at one time, for the topography.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? Parts { get; init; }

    /// <param name="kind">The readout.</param>
    /// <param name="encoder">In evaluation mode.</param>
    /// <param name="windows">The training data.</param>
    /// <exception cref="EegDataException">The readout needs one montage, and the windows have several.</exception>
    public static ReadoutPlan For(Readout kind, EegEncoder encoder, IReadOnlyList<Window> windows)
    {
        if (kind == Readout.Pooled)
            return new(kind);
        var (patches, parts, channels) = Probe(encoder, windows[0].Recording.Montage, windows[0].SampleCount);
        bool weighsChannels = kind is Readout.ChannelConvolution or Readout.FullyConnected,
            readsTime = kind is Readout.LastToken or Readout.TimeBins;
        Check.That(
            !readsTime || channels is null,
            "pooled or a fusion of channels, as this model has tokens for each channel",
            kind,
            "The readout"
        );
        Check.That(
            !(weighsChannels || kind == Readout.Topography) || channels is not null,
            "one that weighs no channels, as this model's tokens mix them",
            kind,
            "The readout"
        );
        if (kind == Readout.Topography)
            return new(kind) { Parts = parts };
        var plan = new ReadoutPlan(kind) { Patches = readsTime ? null : patches, Channels = weighsChannels ? channels : null };
        plan.RequireFit(encoder, windows);
        return plan;
    }

    public Head CreateHead(EegEncoder encoder, Func<int, Head> createOutput)
    {
        int encoderWidth = encoder.Width;
        if (Kind == Readout.Pooled)
            return createOutput(encoderWidth);
        Check.That(Kind != Readout.Topography || Parts > 0, "complete", Kind, "The readout");
        TokenReader reader = Kind switch
        {
            Readout.LastToken or Readout.TimeBins => new TimeReader(Kind, encoderWidth),
            Readout.Topography => new TopographyReader(Parts!.Value, encoderWidth, encoder.Options.Recipe),
            _ => new ChannelFusion(this, encoderWidth),
        };
        return new ReadoutHead(this, reader, createOutput(reader.Width));
    }

    /// <exception cref="EegDataException">A window has other channels or another length than the head was built for.</exception>
    public void RequireFit(EegEncoder encoder, IEnumerable<Window> windows)
    {
        foreach (var window in windows.DistinctBy(window => (window.Recording.Montage, window.SampleCount)))
            RequireFit(encoder, window.Recording.Montage, window.SampleCount, window.Recording.Source);
    }

    public void RequireFit(EegEncoder encoder, Montage montage, int samples, string source)
    {
        if (Patches is null)
            return;
        var (patches, _, channels) = Probe(encoder, montage, samples);
        if (patches != Patches)
        {
            throw new EegDataException(
                $"The head reads {Patches} patches of each channel, and a window of {source} gives {patches}. Use the window length of training."
            );
        }

        string[] names = channels ?? [];
        if (Channels is null || names.Order().SequenceEqual(Channels.Order()))
            return;
        static string List(IEnumerable<string> some) => some.Any() ? Wording.Some(some) : "none";
        throw new EegDataException(
            $"{source} does not have the {Channels.Count} channels that the head is tied to (missing: {List(Channels.Except(names))}; "
                + $"surplus: {List(names.Except(Channels))}). Select those channels, or fine-tune with the readout channel-mean, which takes any montage."
        );
    }

    /// <summary>The tokens that the encoder gives for each channel of such a window, and those channels; null where tokens mix them.</summary>
    private static (int Patches, int Parts, string[]? Channels) Probe(EegEncoder encoder, Montage montage, int samples)
    {
        using var scope = NewDisposeScope();
        using var noGradient = no_grad();
        var output = encoder.call(new(zeros([1, montage.Count, samples], device: encoder.parameters().First().device), montage));
        int? first = output.Origins[0].Channel;
        return (
            output.Origins.Count(origin => origin.Channel == first),
            output.Origins.Max(origin => origin.Part) + 1,
            first is null ? null : [.. (output.Montage ?? montage).Select(channel => channel.Name)]
        );
    }
}
