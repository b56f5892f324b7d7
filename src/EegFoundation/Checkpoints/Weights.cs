using EegFoundation.Signals;

namespace EegFoundation.Checkpoints;

/// <summary>Copies named tensors into others, all or none. TorchSharp's own loading compares no shapes and names no keys.</summary>
internal static class Weights
{
    /// <summary>The parameters and buffers of modules, each module's under its prefix.</summary>
    public static Dictionary<string, Tensor> Of(params IEnumerable<(string Prefix, nn.Module? Module)> modules) =>
        modules.SelectMany(part => Prefixed(part.Prefix, part.Module?.state_dict() ?? [])).ToDictionary();

    public static IEnumerable<KeyValuePair<string, Tensor>> Prefixed(
        string prefix,
        IReadOnlyDictionary<string, Tensor> tensors
    ) => tensors.Select(pair => KeyValuePair.Create($"{prefix}.{pair.Key}", pair.Value));

    /// <summary>The tensors whose names have a prefix, without it.</summary>
    public static Dictionary<string, Tensor> Under(this IReadOnlyDictionary<string, Tensor> tensors, string prefix) =>
        tensors
            .Where(pair => pair.Key.StartsWith(prefix, StringComparison.Ordinal))
            .ToDictionary(pair => pair.Key[prefix.Length..], pair => pair.Value);

    /// <summary>Copies what two modules have in common, where one has parts that the other lacks.</summary>
    public static void CopyShared(nn.Module from, nn.Module to)
    {
        var (source, target) = (from.state_dict(), to.state_dict());
        Copy(
            source.IntersectBy(target.Keys, pair => pair.Key).ToDictionary(),
            target.IntersectBy(source.Keys, pair => pair.Key).ToDictionary(),
            from.GetName()
        );
    }

    /// <exception cref="EegDataException">Names the tensors that are missing, surplus or of another shape.</exception>
    public static void Copy(
        IReadOnlyDictionary<string, Tensor> from,
        IReadOnlyDictionary<string, Tensor> to,
        string source,
        string misfit = "does not fit the model that its configuration describes. Use the files that were saved together."
    )
    {
        static string Shape(Tensor tensor) => $"[{string.Join(", ", tensor.shape)}]";
        string[] problems =
        [
            .. to.Keys.Except(from.Keys).Select(name => $"missing: {name}"),
            .. from.Keys.Except(to.Keys).Select(name => $"surplus: {name}"),
            .. to
                .Keys.Intersect(from.Keys)
                .Where(name => !to[name].shape.SequenceEqual(from[name].shape))
                .Select(name => $"wrong shape: {name} is {Shape(from[name])}, expected {Shape(to[name])}"),
        ];
        if (problems.Length > 0)
        {
            const int MostOfAKind = 8;
            var lines = problems
                .GroupBy(problem => problem[..problem.IndexOf(':')])
                .SelectMany(same =>
                    same.Count() > MostOfAKind
                        ? same.Take(MostOfAKind).Append($"{same.Key}: {same.Count() - MostOfAKind} more")
                        : same
                );
            throw new EegDataException($"{source} {misfit}\n  {string.Join("\n  ", lines)}");
        }

        using var noGradient = no_grad();
        foreach (var (name, tensor) in to)
            tensor.copy_(from[name]);
    }
}
