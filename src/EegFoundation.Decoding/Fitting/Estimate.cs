using System.Text.Json.Serialization;
using static System.FormattableString;

namespace EegFoundation.Decoding;

/// <summary>What was left out to test a decoder, and so what its score holds for.</summary>
public enum GroupUnit
{
    /// <summary>New people.</summary>
    People,

    /// <summary>New recordings, which may be of people that it was trained on.</summary>
    Recordings,

    /// <summary>Other stretches of the recordings that it was trained on.</summary>
    Blocks,
}

/// <summary>
/// The score to expect of a decoder on unseen groups. Each group was scored by a decoder whose models, penalties and blend were
/// all chosen without it.
/// </summary>
public sealed record Estimate
{
    [JsonConstructor]
    internal Estimate() { }

    /// <summary><c>balanced_accuracy</c>, or <c>r_squared</c> for regression.</summary>
    [JsonInclude, JsonRequired]
    public string Metric { get; internal init; } = "";

    /// <summary>Over all left-out windows.</summary>
    [JsonInclude, JsonRequired]
    public double Score { get; internal init; }

    /// <summary>The lower end of a 95 % interval over the groups.</summary>
    [JsonInclude, JsonRequired]
    public double Low { get; internal init; }

    /// <summary>Its upper end.</summary>
    [JsonInclude, JsonRequired]
    public double High { get; internal init; }

    /// <summary>What guessing scores.</summary>
    [JsonInclude, JsonRequired]
    public double Chance { get; internal init; }

    /// <summary>Whether the whole interval lies above chance.</summary>
    public bool IsAboveChance => Low > Chance;

    /// <summary>What the groups are.</summary>
    [JsonInclude, JsonRequired]
    public GroupUnit Unit { get; internal init; }

    /// <summary>How many there are.</summary>
    [JsonInclude, JsonRequired]
    public int Groups { get; internal init; }

    /// <summary>The area under the ROC curve; null for regression.</summary>
    [JsonInclude]
    public double? Auroc { get; internal init; }

    /// <summary>The metric with one decision for each person or recording; null unless labels belong to those.</summary>
    [JsonInclude]
    public double? DecisionScore { get; internal init; }

    /// <summary>The score with its interval, what it holds for, and the verdict.</summary>
    public override string ToString()
    {
        string metric = Metric == "r_squared" ? "an R² of" : "a balanced accuracy of";
        string scope = Unit switch
        {
            GroupUnit.People => "new people",
            GroupUnit.Recordings => "new recordings, not new people",
            _ => "other stretches of the same recordings, not new recordings or people",
        };
        string groups = Unit == GroupUnit.Blocks ? "blocks of time" : Unit.ToString().ToLowerInvariant();
        return Invariant(
                $"Expect {metric} {Score:0.00} on {scope} (95 % interval {Low:0.00} to {High:0.00} over {Groups} {groups}; chance {Chance:0.00}). "
            ) + (IsAboveChance ? "That is better than chance." : "That is no better than chance: do not rely on this decoder.");
    }
}
