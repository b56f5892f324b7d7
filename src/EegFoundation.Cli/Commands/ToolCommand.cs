using System.CommandLine;
using EegFoundation.Cli.Output;
using EegFoundation.Signals;

namespace EegFoundation.Cli.Commands;

internal abstract class ToolCommand(string name, string description) : Command(name, description)
{
    /// <summary>Whether the ranks of an MPI launcher share this command's work.</summary>
    public virtual bool SharesWork => false;

    public ProcessGroup Ranks { get; set; } = ProcessGroup.Alone;

    /// <summary>Returns the exit code. Bad input and bad usage are thrown.</summary>
    public abstract int Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation);

    protected void Declare(params IEnumerable<Symbol> symbols)
    {
        foreach (var symbol in symbols)
        {
            if (symbol is Argument argument)
                Add(argument);
            else
                Add((Option)symbol);
        }
    }
}
