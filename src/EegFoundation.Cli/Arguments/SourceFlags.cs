using System.CommandLine;
using System.Text.RegularExpressions;
using EegFoundation.Cli.Output;
using EegFoundation.Signals.Datasets;

namespace EegFoundation.Cli.Arguments;

/// <summary>Whose raw recordings are, how they are read, and which of their channels are kept.</summary>
internal sealed class SourceFlags
{
    private readonly Option<string> _dataset = Flags.OneOf(
        "--dataset",
        "The public data set. Default: recognised from each file.",
        KnownDataset.All.Select(d => d.Name)
    );
    private readonly Option<Regex> _subject = Flags.Parsed(
        "--subject-pattern",
        "Finds the subject in a file's path. Default: sub-NAME.",
        "REGEX",
        "a regular expression",
        ParsePattern
    );
    private readonly ChannelFlags _channels = new();

    public IEnumerable<Option> Options => [_dataset, _subject, .. _channels.Options];

    public PrepareOptions Apply(ParseResult parsed, PrepareOptions options, Terminal terminal)
    {
        parsed.AtMostOne(_dataset, _subject);
        return options with
        {
            Channels = _channels.Selection(parsed, terminal),
            Reading = _channels.Reading(parsed),
            Dataset = parsed.GetValue(_dataset) is { } dataset ? KnownDataset.Named(dataset) : null,
            SubjectPattern = parsed.GetValue(_subject),
        };
    }

    private static Regex? ParsePattern(string pattern)
    {
        try
        {
            return new(pattern);
        }
        catch (RegexParseException)
        {
            return null;
        }
    }
}
