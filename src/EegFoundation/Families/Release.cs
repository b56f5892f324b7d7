using System.Text.RegularExpressions;
using EegFoundation.Encoders;

namespace EegFoundation.Families;

/// <summary>One family's released weights: how to recognise them, read their sizes and give them our names.</summary>
internal abstract class Release
{
    /// <summary>The architecture of the released file.</summary>
    public abstract EncoderOptions Released { get; }

    /// <summary>The windows of its pretraining.</summary>
    public abstract double WindowSeconds { get; }

    /// <summary>A key that only this family has.</summary>
    protected abstract string Landmark { get; }

    /// <summary>What may stand before the keys, the preferred first.</summary>
    protected abstract string[] Prefixes { get; }

    /// <summary>From a pattern of their keys to ours, or to null for a tensor that our encoder does not need. The first match holds.</summary>
    protected abstract (string Pattern, string? Ours)[] Names { get; }

    /// <summary>The encoder's tensors without their prefix; null if they are of another family.</summary>
    public virtual Dictionary<string, Tensor>? Select(Dictionary<string, Tensor> stored) =>
        Prefixes.FirstOrDefault(prefix => stored.ContainsKey(prefix + Landmark)) is { } found
            ? Checkpoints.Weights.Under(stored, found)
            : null;

    /// <summary>The architecture that the shapes tell. What they do not tell is as in the release.</summary>
    public abstract EncoderOptions SizesOf(ReleasedTensors tensors, int? heads);

    /// <summary>What is known of the release beyond its sizes.</summary>
    public virtual EncoderOptions AsTrained(EncoderOptions sizes, ReleasedTensors tensors) => sizes;

    /// <summary>A key that no pattern matches stays as it is, and so is reported as surplus.</summary>
    public Dictionary<string, Tensor> Translate(ReleasedTensors tensors)
    {
        var translated = new Dictionary<string, Tensor>();
        foreach (var (key, tensor) in Rearrange(tensors))
        {
            var (pattern, ours) = Names.FirstOrDefault(
                name => Regex.IsMatch(key, $"^{name.Pattern}$"),
                (Pattern: ".+", Ours: (string?)"$0")
            );
            if (ours is not null)
                translated[Regex.Replace(key, $"^{pattern}$", ours)] = tensor;
        }

        return translated;
    }

    /// <summary>Joins, splits and reshapes the tensors that our layers hold in another form.</summary>
    protected virtual Dictionary<string, Tensor> Rearrange(ReleasedTensors tensors) => tensors.All;

    /// <summary>The keys of PyTorch's own attention layer.</summary>
    protected static (string, string?)[] TorchAttention(string theirs, string ours) =>
        [
            (theirs + @"\.in_proj_(?<part>\w+)", ours + ".qkv.${part}"),
            (theirs + @"\.out_proj\.(?<part>\w+)", ours + ".proj.${part}"),
        ];
}
