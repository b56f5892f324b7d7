using System.Text.Json;
using EegFoundation.Evaluation;
using EegFoundation.Signals;

namespace EegFoundation;

/// <summary>held-out.json: how a run's model did on its test part.</summary>
/// <param name="Weights">
/// The checksum of the weights that were scored, so that a later model in the folder does not inherit it.
/// </param>
/// <param name="Examples">How many were scored.</param>
/// <param name="Scores">Those that are defined, the main one first.</param>
/// <param name="Chance">Of the main one, where known.</param>
/// <param name="Caveats">Why they may not hold for new people.</param>
internal sealed record HeldOutScore(
    string Weights,
    int Examples,
    IReadOnlyDictionary<string, double> Scores,
    double? Chance,
    IReadOnlyList<string> Caveats
)
{
    private const string FileName = "held-out.json";

    public static void Write(string folder, string weights, Scores scores)
    {
        var defined = scores
            .Values.Where(score => double.IsFinite(score.Value))
            .OrderBy(score => score.Key != "r_squared")
            .ToDictionary();
        double? chance =
            scores.Confusion.Count > 0 ? 1.0 / scores.Confusion.Count
            : defined.TryGetValue("random_macro_f1", out double random) ? random
            : defined.ContainsKey("r_squared") ? 0
            : null;
        AtomicFile.WriteText(
            Path.Combine(folder, FileName),
            Json.Write(new HeldOutScore(weights, scores.ExampleCount, defined, chance, scores.Caveats))
        );
    }

    /// <summary>Null if there is none for these weights.</summary>
    public static HeldOutScore? Read(string folder, string weights)
    {
        string file = Path.Combine(folder, FileName);
        try
        {
            return
                File.Exists(file)
                && Json.Read<HeldOutScore>(TextFile.Read(file)) is { Scores.Count: > 0 } stored
                && stored.Weights == weights
                ? stored
                : null;
        }
        catch (JsonException error)
        {
            throw new EegDataException(
                $"{file} is damaged: {error.Message.TrimEnd('.')}. Delete it; the model does not need it.",
                error
            );
        }
    }

    public override string ToString() =>
        FormattableString.Invariant(
            $"On {Wording.Count(Examples, "held-out example")}, the {Scores.First().Key.Replace('_', ' ')} is {Scores.First().Value:0.00}"
        ) + (Chance is { } chance ? FormattableString.Invariant($"; chance is {chance:0.00}.") : ".");
}
