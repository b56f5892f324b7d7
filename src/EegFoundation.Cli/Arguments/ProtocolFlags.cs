using System.CommandLine;
using EegFoundation.Benchmarking;
using EegFoundation.Signals.Datasets;

namespace EegFoundation.Cli.Arguments;

/// <summary>How a benchmark divides the examples and the channels.</summary>
internal sealed class ProtocolFlags
{
    private const int DefaultFolds = 5;

    private readonly Option<string> _protocol = Flags.OneOf(
        "--protocol",
        "How the data are divided. Default: task-folds for --task, else split.",
        ["split", "task-folds", "subject-folds", "subject-to-subject", "leave-dataset-out", "within-session", "cross-session"]
    );
    private readonly Option<int?> _folds = Flags.Integer(
        "--folds",
        "The number of subject-folds, or of blocks in a session. Default: 5.",
        least: 2
    );
    private readonly Option<string[]> _holdOut = Flags.HoldOut(
        "Test on these subjects only, such as those kept out of pretraining."
    );
    private readonly Option<bool> _across = new("--across-layouts")
    {
        Description = "Train on half of the channels and test on the others, both ways.",
    };
    private readonly Option<string[]> _first = Flags.Names(
        "--layout-a",
        "One half for --across-layouts. Default: both cover the head."
    );
    private readonly Option<string[]> _second = Flags.Names("--layout-b", "The other half.");
    private readonly Option<int[]> _counts = Flags.Parsed<int[]>(
        "--channel-counts",
        "Repeat with so many channels.",
        "N,N,...",
        "whole numbers above 0, like 2,4,8",
        text =>
            Flags.List(text).Select(count => int.TryParse(count, out int n) ? n : 0).ToArray() is [_, ..] counts
            && counts.Min() > 0
                ? counts
                : null
    );

    public IEnumerable<Option> Options => [_protocol, _folds, _holdOut, _across, _first, _second, _counts];

    public Protocol Read(ParseResult parsed, EegTask task)
    {
        parsed.AtMostOne(_across, _counts);
        parsed.AtMostOne(_holdOut, _protocol);
        parsed.AtMostOne(_holdOut, _folds);
        parsed.Needs(_first, _second);
        parsed.Needs(_second, _first);
        parsed.Needs(_first, _across);
        string? name = parsed.GetValue(_protocol) ?? (parsed.Has(_folds) ? "subject-folds" : null);
        if (parsed.Has(_folds) && name is not ("subject-folds" or "within-session"))
            throw new UsageException("--folds needs --protocol subject-folds or within-session.");
        var protocol = name switch
        {
            _ when parsed.Has(_holdOut) => Protocol.HoldOut(parsed.GetValue(_holdOut)!),
            null => Protocol.UsualFor(task),
            "within-session" => Protocol.WithinSession(parsed.GetValue(_folds) ?? DefaultFolds),
            "cross-session" => Protocol.CrossSession,
            "split" => Protocol.Split,
            "task-folds" => Protocol.TaskFolds,
            "subject-folds" => Protocol.SubjectFolds(parsed.GetValue(_folds) ?? DefaultFolds),
            "subject-to-subject" => Protocol.SubjectToSubject,
            _ => Protocol.LeaveDatasetOut,
        };
        return parsed.Has(_counts) ? protocol.WithChannelCounts(parsed.GetValue(_counts)!)
            : parsed.Has(_first) ? protocol.AcrossLayouts(parsed.GetValue(_first), parsed.GetValue(_second))
            : parsed.GetValue(_across) ? protocol.AcrossLayouts()
            : protocol;
    }
}
