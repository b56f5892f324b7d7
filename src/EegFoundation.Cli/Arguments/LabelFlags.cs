using System.CommandLine;
using EegFoundation.Signals.Datasets;

namespace EegFoundation.Cli.Arguments;

/// <summary>The labels of new data, for a model that has its task already.</summary>
internal sealed class LabelFlags
{
    private readonly Option<string> _table = new("--labels")
    {
        Description = "A table of labels for these data, if not the one used in training.",
        HelpName = "FILE",
    };
    private readonly Option<string> _column = Flags.LabelColumn("as in training");

    public IEnumerable<Option> Options => [_table, _column];

    public EegTask Task(ParseResult parsed, EegTask trained)
    {
        parsed.Needs(_column, _table);
        string column = parsed.GetValue(_column) ?? trained.Definition.LabelColumn ?? "label";
        return parsed.GetValue(_table) is { } table ? trained.WithTable(table, column) : trained;
    }
}
