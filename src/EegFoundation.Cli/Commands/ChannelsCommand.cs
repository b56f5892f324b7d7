using System.CommandLine;
using EegFoundation.Cli.Arguments;
using EegFoundation.Cli.Output;
using EegFoundation.Signals.Channels;

namespace EegFoundation.Cli.Commands;

internal sealed class ChannelsCommand : ToolCommand
{
    private readonly Argument<string[]> _labels = new("LABEL")
    {
        Description = "The labels of one recording, after --.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly DictionaryFlags _dictionary = new();
    private readonly Option<LengthUnit?> _unit = Flags.PositionUnit();
    private readonly Option<bool> _json = Flags.Json();

    public ChannelsCommand()
        : base("channels", "Tell what channel labels mean.") => Declare([_labels, .. _dictionary.Options, _unit, _json]);

    public override int Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        Flags.Paths([
            .. parsed
                .Tokens.TakeWhile(token => token.Value != "--")
                .Where(token => token.Type == System.CommandLine.Parsing.TokenType.Argument)
                .Select(token => token.Value),
        ]);
        parsed.Needs(_unit, _dictionary.Electrodes);
        var selection = _dictionary.Selection(parsed, parsed.GetValue(_unit), terminal);
        var matches = selection.Dictionary.Resolve(parsed.GetRequiredValue(_labels), selection.System);
        terminal.Warn(
            matches
                .Where(match => match.CandidateSystems.Count > 0)
                .GroupBy(match => match.Problem)
                .Select(same => $"{string.Join(", ", same.Select(match => match.Label))}: {same.Key} (--system).")
        );

        if (parsed.GetValue(_json))
        {
            terminal.Json(
                matches.Select(match => new
                {
                    match.Label,
                    Kind = match.Kind.Name(),
                    Electrode = match.Electrode?.Name,
                    Reference = match.Reference?.Name,
                    PositionM = match.Electrode?.Position.Xyz(),
                    ReferencePositionM = match.Reference?.Position.Xyz(),
                    match.Problem,
                })
            );
        }
        else
        {
            terminal.Table(
                ["label", "kind", "channel", "position (m)"],
                matches.Select(match =>
                    new[]
                    {
                        match.Label,
                        match.Kind.Name(),
                        match.ChannelName() ?? "",
                        match.Problem ?? match.Electrode?.Position.Text() ?? "",
                    }
                )
            );
        }

        return 0;
    }
}
