using System.CommandLine;
using EegFoundation.Decoding;

namespace EegFoundation.Cli.Arguments;

/// <summary>How a decoder is fitted, for <c>fit</c> and <c>benchmark</c>.</summary>
internal sealed class DecoderFlags
{
    public Option<bool> Align { get; } = new("--align") { Description = "Centre each person on their own unlabelled signal." };

    public Option<bool> NoPretrained { get; } =
        new("--no-pretrained")
        {
            Description = "Leave the pretrained encoder out of the decoder, which is quicker and needs no libtorch.",
        };

    public IEnumerable<Option> Options => [Align, NoPretrained];

    public DecoderOptions Read(ParseResult parsed) =>
        new() { Align = parsed.GetValue(Align), UsePretrained = !parsed.GetValue(NoPretrained) };
}
