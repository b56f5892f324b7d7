using System.Security.Cryptography;
using System.Text;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;

namespace EegFoundation.Encoders.Bendr;

/// <summary>The architecture of BENDR-GNN, whose graph encoder takes every channel of any montage.</summary>
public sealed record BendrGnnOptions : ContextOptions
{
    /// <summary>Width 64, a step every 24 samples and one graph network for all layouts: it trains on a CPU.</summary>
    public static BendrGnnOptions Small { get; } =
        new()
        {
            Rhythms = true,
            Kernels = [17, 5, 3],
            LowPassHz = 30,
            NormalisedBlocks = true,
        };

    /// <summary>The authors' sizes, with a graph network for each layout and BENDR's full contextualizer.</summary>
    public static BendrGnnOptions Paper { get; } =
        new()
        {
            Width = 512,
            Layers = 8,
            Heads = 8,
            HiddenWidth = 3076,
            Features = [128, 256, 512],
            Kernels = [128, 32, 16],
            Pooling = [5, 3, 2],
            TemporalDropout = 0.3,
            GraphDropout = 0.5,
            Layouts = [],
        };

    /// <inheritdoc/>
    public override string Family => "bendr-gnn";

    /// <summary>The features of each temporal block.</summary>
    public IReadOnlyList<int> Features
    {
        get;
        init => field = new ValueList<int>(value);
    } = new ValueList<int>([8, 16, 32]);

    /// <summary>The taps of each temporal block.</summary>
    public IReadOnlyList<int> Kernels
    {
        get;
        init => field = new ValueList<int>(value);
    } = new ValueList<int>([33, 9, 9]);

    /// <summary>The samples that each temporal block averages.</summary>
    public IReadOnlyList<int> Pooling
    {
        get;
        init => field = new ValueList<int>(value);
    } = new ValueList<int>([4, 3, 2]);

    /// <summary>After each temporal block.</summary>
    public double TemporalDropout { get; init; }

    /// <summary>The nearest electrodes that each is linked with, itself included.</summary>
    public int Neighbours { get; init; } = 8;

    /// <summary>The share of the electrodes that SAGPool keeps at each step.</summary>
    public double KeptShare { get; init; } = 0.5;

    /// <summary>After each graph convolution.</summary>
    public double GraphDropout { get; init; }

    /// <summary>
    /// Null shares one graph network, which is told each electrode's position, between all layouts. A list is the paper's form: a
    /// network for each layout in it. Begin with an empty one; training adds the layouts of its data.
    /// </summary>
    public IReadOnlyList<string>? Layouts
    {
        get;
        init => field = value is null ? null : new ValueList<string>(value);
    }

    /// <summary>
    /// Whether each token has 128 more features, of the channels' fine spectra and coupling. They are not in the paper.
    /// </summary>
    public bool Rhythms { get; init; }

    /// <summary>
    /// Where the graph encoder's input is at half its amplitude. Nothing passes above 1.5 times this; null passes all, as in the
    /// paper. Mains hum foretells itself, so pretraining would otherwise learn its phase and little else.
    /// </summary>
    public double? LowPassHz { get; init; }

    /// <summary>A layout is a set of channel names, in any order and wherever they were measured to be.</summary>
    internal static string LayoutOf(Montage montage) =>
        $"{montage.Count}-{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\n', montage.Select(channel => channel.Name).Order(StringComparer.Ordinal)))))[..12]}";

    internal override EncoderOptions ForLayouts(IEnumerable<Montage> montages) =>
        Layouts is null ? this : this with { Layouts = [.. Layouts.Union(montages.Select(LayoutOf))] };

    internal override EncoderOptions WithoutRhythms(bool frozen) => this with { Rhythms = false };

    internal override Regimen RegimenFor(Cue cue) => base.RegimenFor(cue) with { SolvesHead = cue == Cue.Rhythm && Rhythms };

    internal override LatentEncoder CreateLatentEncoder() => new GraphEncoder(this);

    internal override void Validate()
    {
        base.Validate();
        CheckStages(Features, Features.Count, nameof(Features));
        CheckStages(Kernels, Features.Count, nameof(Kernels));
        CheckStages(Pooling, Features.Count, nameof(Pooling));
        Check.Share(TemporalDropout);
        Check.Positive(Neighbours);
        Check.That(KeptShare is > 0 and <= 1, "above 0 and at most 1", KeptShare);
        Check.Share(GraphDropout);
        double nyquist = Recipe.SamplingRateHz / 2;
        Check.That(LowPassHz is null || (LowPassHz > 0 && LowPassHz < nyquist), $"between 0 and {nyquist}", LowPassHz);
    }
}
