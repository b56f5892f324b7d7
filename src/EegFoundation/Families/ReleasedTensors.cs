using System.Text.RegularExpressions;
using EegFoundation.Signals;

namespace EegFoundation.Families;

/// <summary>An upstream encoder's tensors, with errors that name their file.</summary>
internal sealed class ReleasedTensors(Dictionary<string, Tensor> tensors, string source)
{
    public Dictionary<string, Tensor> All => tensors;

    /// <summary>A tensor that must have so many axes.</summary>
    public Tensor Get(string key, int axes) =>
        tensors.TryGetValue(key, out var tensor) && tensor.dim() == axes && tensor.numel() > 0
            ? tensor
            : throw new EegDataException(
                $"{source} has no {key} of {axes} axes, so it is incomplete or of another version. Give the released file, whole."
            );

    public void RequireAll(string remedy, params string[] keys)
    {
        if (keys.FirstOrDefault(key => !tensors.ContainsKey(key)) is { } missing)
            throw Refusal($"has no {missing}. {remedy}");
    }

    public EegDataException Refusal(string reason) => new($"{source} {reason}");

    public int[] Shape(string key, int axes) => [.. Get(key, axes).shape.Select(size => checked((int)size))];

    /// <summary>
    /// How many layers, from 0 on, have a matrix that is as wide as a token. Any further layer's keys are then surplus, and no model is
    /// built that is far larger than its file.
    /// </summary>
    /// <param name="matrix">From a layer's number to the key of its attention's or convolution's weights.</param>
    /// <param name="width">The least size of the matrix's first two axes.</param>
    public int CountLayers(Func<int, string> matrix, int width) =>
        Enumerable
            .Range(0, tensors.Count)
            .TakeWhile(layer =>
                tensors.GetValueOrDefault(matrix(layer))?.shape is [var rows, var columns, ..] && Math.Min(rows, columns) >= width
            )
            .Count();

    /// <summary>A copy with some tensors changed.</summary>
    public Dictionary<string, Tensor> With(string pattern, Func<Tensor, Tensor> change) =>
        tensors.ToDictionary(pair => pair.Key, pair => Regex.IsMatch(pair.Key, $"^{pattern}$") ? change(pair.Value) : pair.Value);
}
