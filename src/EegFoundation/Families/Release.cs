using System.Text.RegularExpressions;
using EegFoundation.Encoders;

namespace EegFoundation.Families;

/// <summary>One family's released weights: how to recognise them, read their sizes and give them our names.</summary>
internal abstract class Release
{
    private const string TaskHead = @"(head|final_layer|classifier)\..+";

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

    /// <summary>
    /// From parts of the keys in other programs' copies, such as braindecode's, to the authors'. All apply in turn.
    /// </summary>
    protected virtual (string Pattern, string Authors)[] Aliases => [];

    /// <summary>
    /// The encoder's tensors under the authors' keys, without their prefix; null if they are of another family.
    /// </summary>
    public virtual Dictionary<string, Tensor>? Select(Dictionary<string, Tensor> stored)
    {
        var renamed = AsAuthors(stored);
        return Prefixes.FirstOrDefault(prefix => renamed.ContainsKey(prefix + Landmark)) is { } found
            ? Checkpoints.Weights.Under(renamed, found)
            : null;
    }

    /// <summary>How the imported model differs from the one that a file was saved from.</summary>
    public virtual IEnumerable<string> Caveats(IEnumerable<string> storedKeys) =>
        storedKeys.Any(key => Regex.IsMatch(key, $@"^(model\.|state_dict\.)?{TaskHead}$"))
            ? ["Its task head is left out, as the file does not tell the task. Fine-tune the encoder here."]
            : [];

    /// <summary>The architecture that the shapes tell. What they do not tell is as in the release.</summary>
    public abstract EncoderOptions SizesOf(ReleasedTensors tensors, int? heads);

    /// <summary>What is known of the release beyond its sizes.</summary>
    public virtual EncoderOptions AsTrained(EncoderOptions sizes, ReleasedTensors tensors) => sizes;

    /// <summary>A key that no pattern matches stays as it is, and so is reported as surplus.</summary>
    public Dictionary<string, Tensor> Translate(ReleasedTensors tensors)
    {
        var translated = new Dictionary<string, Tensor>();
        foreach (var (key, tensor) in Rearrange(tensors).Where(pair => !Regex.IsMatch(pair.Key, $"^{TaskHead}$")))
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

    /// <summary>Keys that would become one stay as they are, so that neither is lost unnoticed.</summary>
    protected Dictionary<string, Tensor> AsAuthors(Dictionary<string, Tensor> stored) =>
        stored
            .GroupBy(pair => Aliases.Aggregate(pair.Key, (key, alias) => Regex.Replace(key, alias.Pattern, alias.Authors)))
            .SelectMany(alike => alike.Count() == 1 ? [new(alike.Key, alike.First().Value)] : alike.ToArray())
            .ToDictionary();

    /// <summary>Joins, splits and reshapes the tensors that our layers hold in another form.</summary>
    protected virtual Dictionary<string, Tensor> Rearrange(ReleasedTensors tensors) => tensors.All;

    /// <summary>The keys of PyTorch's own attention layer.</summary>
    protected static (string, string?)[] TorchAttention(string theirs, string ours) =>
        [
            (theirs + @"\.in_proj_(?<part>\w+)", ours + ".qkv.${part}"),
            (theirs + @"\.out_proj\.(?<part>\w+)", ours + ".proj.${part}"),
        ];
}
