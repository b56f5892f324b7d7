using System.Runtime.InteropServices;
using EegFoundation.Checkpoints;
using EegFoundation.Families;
using EegFoundation.Signals;

namespace EegFoundation.Importing;

/// <summary>
/// Turns the released weights of EEGPT, LaBraM, BIOT, CBraMod or BENDR into a model with their recipe. It runs nothing from a pickle. The
/// encoders were checked against the upstream code with random weights; the released files themselves are untested.
/// </summary>
public static class ModelImporter
{
    /// <summary>The families that can be imported.</summary>
    public static IReadOnlyList<string> Families { get; } = [.. ModelCatalog.Releases.Select(release => release.Released.Family)];

    /// <summary>Reads torch or safetensors files. The family is told from their keys, and every tensor of the encoder must fit.</summary>
    /// <param name="paths">One file, or BENDR's two.</param>
    /// <param name="heads">The attention heads, which shapes do not tell. Only a model of another size than the release needs them.</param>
    /// <exception cref="EegDataException">A file is damaged or of no known family, or a tensor is missing, surplus, misshapen or not finite.</exception>
    public static EegModel Import(IReadOnlyList<string> paths, int? heads = null) => ImportWithWarnings(paths, heads).Model;

    /// <summary>
    /// As <see cref="Import"/>, and tells how the model differs from the one that was saved, such as by a task head.
    /// </summary>
    public static (EegModel Model, IReadOnlyList<string> Warnings) ImportWithWarnings(
        IReadOnlyList<string> paths,
        int? heads = null
    )
    {
        Check.That(paths.Count is 1 or 2, "1, or 2 for BENDR", paths.Count, "The number of files");
        Check.Positive(heads);
        using var scope = NewDisposeScope();
        string source = string.Join(" with ", paths);
        var (release, selected, warnings) = Recognise(paths);
        var tensors = new ReleasedTensors(selected, source);
        try
        {
            var sizes = release.SizesOf(tensors, heads);
            var translated = release.Translate(tensors);
            if (heads is null && sizes != release.Released)
            {
                throw new EegDataException(
                    $"{source} is of the family {sizes.Family}, but not of the released size, so it is incomplete or was trained elsewhere. "
                        + "If that is as it should be, tell its number of attention heads (--heads)."
                );
            }

            if (translated.FirstOrDefault(pair => !pair.Value.isfinite().all().item<bool>()).Key is { } broken)
                throw new EegDataException($"{source} has values that are not finite in {broken}. Download it again.");
            var encoder = release.AsTrained(sizes, tensors).CreateEncoder();
            Weights.Copy(
                translated,
                encoder.state_dict(),
                source,
                "does not hold the whole encoder that its sizes describe. Give the released file, whole."
            );
            return (new(encoder, encoder.Options.Recipe, new(), release.WindowSeconds), warnings);
        }
        catch (Exception error) when (error is ArgumentException or ExternalException or OverflowException)
        {
            throw new EegDataException(
                $"{source} has sizes that do not fit together: {error.Message.Split('\n')[0].TrimEnd('.')}. Check the file and the number of heads.",
                error
            );
        }
    }

    private static (Release Release, Dictionary<string, Tensor> Tensors, string[] Warnings) Recognise(IReadOnlyList<string> paths)
    {
        var files = paths
            .Select(path =>
            {
                var stored = WeightFile.Read(path);
                return
                    ModelCatalog
                        .Releases.Select(release => (Release: release, Tensors: release.Select(stored)))
                        .FirstOrDefault(found => found.Tensors is not null)
                        is ({ } release, { } tensors)
                    ? (Release: release, Tensors: tensors, Warnings: release.Caveats(stored.Keys).ToArray())
                    : throw new EegDataException(
                        $"{path} holds no encoder of {string.Join(", ", Families)}; its tensors are {(stored.Count == 0 ? "none" : Wording.Some(stored.Keys, 4))}. docs/backbones.md names the files."
                    );
            })
            .ToArray();
        return files is [var only] ? only
            : files.All(file => file.Release is BendrRelease) && !files[0].Tensors.Keys.Intersect(files[1].Tensors.Keys).Any()
                ? (
                    files[0].Release,
                    files.SelectMany(file => file.Tensors).ToDictionary(),
                    [.. files.SelectMany(file => file.Warnings)]
                )
            : throw new EegDataException(
                $"{paths[0]} and {paths[1]} are not BENDR's encoder and contextualizer. Import one file at a time."
            );
    }
}
