using System.CommandLine;
using EegFoundation.Decoding;

namespace EegFoundation.Cli.Arguments;

/// <summary>How a decoder is fitted, for <c>fit</c> and <c>benchmark</c>.</summary>
internal sealed class DecoderFlags
{
    private const double DefaultMinutes = 5;

    private readonly Option<bool> _align = new("--align") { Description = "Centre each person on their own unlabelled signal." };
    private readonly Option<bool> _thorough = new("--thorough") { Description = "Also blend fine-tuned networks." };
    private readonly Option<double?> _minutes = Flags.Positive(
        "--minutes",
        $"The time that --thorough may train for. Default: {DefaultMinutes}.",
        "N"
    );

    public Option<bool> NoPretrained { get; } =
        new("--no-pretrained") { Description = "Leave the pretrained encoder out of the decoder, which is quicker." };

    public IEnumerable<Option> Options => [_align, _thorough, _minutes, NoPretrained];

    public DecoderOptions Read(ParseResult parsed)
    {
        parsed.Needs(_minutes, _thorough);
        return new()
        {
            Align = parsed.GetValue(_align),
            UsePretrained = !parsed.GetValue(NoPretrained),
            Thorough = parsed.GetValue(_thorough) ? TimeSpan.FromMinutes(parsed.GetValue(_minutes) ?? DefaultMinutes) : null,
        };
    }
}
