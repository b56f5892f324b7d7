using System.Globalization;
using EegFoundation.Encoders;
using EegFoundation.Encoders.Hear;
using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Training;

namespace EegFoundation;

/// <summary>
/// Writes HEAR's Figure 4 as a table: after each epoch, the share of the channel attention that each channel gets.
/// </summary>
internal sealed class AttentionLog : IProgress<TrainingProgress>
{
    public const string FileName = "attention.tsv";
    private const int MostWindows = 64;

    private readonly HearEncoder _encoder;
    private readonly Window[] _windows;
    private readonly int _stepsPerEpoch;
    private readonly string _path;
    private readonly IProgress<TrainingProgress>? _next;
    private readonly bool _writes;
    private List<string>? _rows;

    /// <param name="encoder">The one that is trained.</param>
    /// <param name="windows">The training data. Some of their commonest montage are measured.</param>
    /// <param name="stepsPerEpoch">Of the run.</param>
    /// <param name="options">With an output folder.</param>
    /// <param name="next">Told of each step too.</param>
    public AttentionLog(
        EegEncoder encoder,
        IReadOnlyList<Window> windows,
        int stepsPerEpoch,
        TrainingOptions options,
        IProgress<TrainingProgress>? next
    )
    {
        Check.That(
            encoder.Options is HearOptions { ChannelAttention: true },
            "a HEAR with channel attention, for its attention to be logged",
            encoder.Options.Family,
            "The model"
        );
        Check.That(options.OutputFolder is not null, "set in order to log the attention", options.OutputFolder);
        (_encoder, _stepsPerEpoch, _next, _writes) = ((HearEncoder)encoder, stepsPerEpoch, next, options.Ranks.Rank == 0);
        _windows =
            windows.GroupBy(window => window.Recording.Montage).MaxBy(layout => layout.Count())!.ToArray().Thinned(MostWindows);
        _path = Path.Combine(options.OutputFolder!, FileName);
    }

    public void Report(TrainingProgress value)
    {
        // A resumed run keeps the epochs that ended before its first step.
        _rows ??= _writes && File.Exists(_path) ? [.. File.ReadLines(_path).Skip(1).Take((value.Step - 1) / _stepsPerEpoch)] : [];
        if (_writes && (value.Step % _stepsPerEpoch == 0 || value.Step == value.TotalSteps))
        {
            double[] cells = [(value.Step - 1) / _stepsPerEpoch + 1, value.Step, .. Measure(value.Backend)];
            _rows.Add(string.Join('\t', cells.Select(cell => cell.ToString("0.######", CultureInfo.InvariantCulture))));
            string header =
                string.Join('\t', ["epoch", "step", .. _windows[0].Recording.Montage.Select(channel => channel.Name)]);
            AtomicFile.WriteText(_path, string.Join('\n', [header, .. _rows]) + '\n');
        }

        _next?.Report(value);
    }

    /// <summary>The next step puts the encoder back into training.</summary>
    private double[] Measure(Backend backend)
    {
        _encoder.eval();
        return _encoder.MeanAttention(_windows, backend);
    }
}
