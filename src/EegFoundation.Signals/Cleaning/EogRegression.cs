using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;
using MathNet.Numerics.LinearAlgebra;

namespace EegFoundation.Signals.Cleaning;

/// <summary>
/// Subtracts from each channel its least-squares fit to the eye channels, which pass through the recipe's filters too. It needs
/// the raw recording, and also removes whatever brain activity those channels pick up.
/// </summary>
public sealed record EogRegression : IArtifactRemover
{
    /// <summary>The labels of the channels that show the eyes, frontal EEG among them if need be. Null is every EOG channel.</summary>
    public IReadOnlyList<string>? Channels { get; init; }

    /// <inheritdoc/>
    public string Description => $"regression on {(Channels is null ? "the EOG channels" : string.Join(", ", Channels))}";

    /// <inheritdoc/>
    public ArtifactRemoval Fit(PreparedRecording recording)
    {
        var raw = recording.Description.Raw
            ?? throw new EegDataException(
                $"{recording.Source} comes from a shard, which holds no eye channels. Regress them out when preparing the raw file."
            );
        KeptChannel[] chosen =
        [
            .. Choose(raw).Select(i => new KeptChannel(i, raw.Signals[i].Label, new(new($"eye{i}", default)))),
        ];
        var eyes = new Preprocessor(
            raw,
            recording.Recipe with
            {
                Referencing = Referencing.AsRecorded,
            },
            new ChannelReport(chosen, [])
        ).Describe();
        var sample = new FittingSample(recording, eyes.FaultyRanges.SelectMany(faults => faults.All));
        if (sample.Channels.Length == 0 || sample.SampleCount < recording.Recipe.SamplingRateHz)
        {
            return new(
                "Nothing was removed: the eye channels and the EEG are never sound together for a second.",
                recording.Read
            );
        }

        float[][] signals = sample.Read(recording);
        var predictors = Matrix<double>.Build.DenseOfRowArrays(sample.Read(eyes).Select(Whitening.Centred));
        var responses = Matrix<double>.Build.DenseOfRowArrays(
            sample.Channels.Select(channel => Whitening.Centred(signals[channel]))
        );
        var gains = predictors.TransposeAndMultiply(predictors).PseudoInverse() * predictors.TransposeAndMultiply(responses);
        return new(
            $"Regressed out {Wording.Some(chosen.Select(channel => channel.Label))}.",
            SourceSubtraction.Reader(recording, sample, gains.ToRowArrays(), (block, _) =>
                eyes.Read(block.Start, (int)block.Length)
            )
        );
    }

    private int[] Choose(Recording raw)
    {
        var matches = ChannelDictionary.Default.Resolve(raw.Signals.Select(signal => signal.Label));
        int[] all = [.. Enumerable.Range(0, raw.Signals.Count)];
        bool IsNamed(int index, string name) =>
            name.Equals(raw.Signals[index].Label, StringComparison.OrdinalIgnoreCase)
            || (
                matches[index].Reference is null
                && name.Equals(matches[index].Electrode?.Name, StringComparison.OrdinalIgnoreCase)
            );

        if (Channels?.Where(name => !all.Any(index => IsNamed(index, name))).ToArray() is [_, ..] absent)
        {
            throw new EegDataException(
                $"{raw.Source} has no channel {Wording.Some(absent)} to regress out. Name channels that it has."
            );
        }

        return
            all.Where(index =>
                    Channels?.Any(name => IsNamed(index, name))
                    ?? (raw.Signals[index].Kind ?? matches[index].Kind) == ChannelKind.Eog
                )
                .ToArray()
                is [_, ..] chosen
            ? chosen
            : throw new EegDataException(
                $"{raw.Source} has no EOG channel to regress out. Name frontal channels instead (--eog, or EogRegression.Channels), or clean it another way."
            );
    }
}
