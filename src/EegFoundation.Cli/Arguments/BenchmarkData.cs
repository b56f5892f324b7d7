using System.CommandLine;
using EegFoundation.Cli.Output;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Cli.Arguments;

/// <summary>A benchmark's examples in each model's recipe: from the shards that have it, and from the raw recordings.</summary>
internal sealed class BenchmarkData
{
    private readonly Func<Corpus?, Recipe, ExampleSet> _cut;
    private readonly Corpus[] _shards;
    private readonly Dictionary<Recipe, ExampleSet> _known = [];

    public BenchmarkData(DataFlags data, ParseResult parsed, EegTask task, Terminal terminal, CancellationToken cancellation)
    {
        var byKind = data.PathsOf(parsed).DistinctBy(Path.GetFullPath).ToLookup(Corpus.IsShards);
        Corpus[] opened = [.. byKind[true].Select(path => Corpus.Open(path))];
        _shards =
        [
            .. opened
                .GroupBy(corpus => Array.FindIndex(opened, other => other.Recipe.IsCompatibleWith(corpus.Recipe)))
                .Select(alike => new Corpus(alike.SelectMany(corpus => corpus.Recordings))),
        ];
        var warned = new HashSet<string>();
        _cut = (shards, recipe) =>
        {
            var raw = byKind[false].Any() ? data.Load(parsed, [.. byKind[false]], recipe, terminal, cancellation) : null;
            var examples = TaskFlags.Examples(
                parsed,
                task,
                new([.. shards?.Recordings ?? [], .. raw?.Recordings ?? []]),
                terminal
            );
            terminal.Warn(examples.Warnings.Where(warned.Add));
            return examples;
        };
    }

    /// <summary>A decoder takes any recipe, though it prefers its own.</summary>
    public ExampleSet ForDecoder() => Cut(Having(Recipe.Fit) ?? _shards.FirstOrDefault(), Recipe.Fit);

    /// <summary>Shards of one recipe are left for the model to judge, as in fine-tuning.</summary>
    public ExampleSet For(Recipe recipe, string model) =>
        _shards.Length <= 1 || Having(recipe) is not null
            ? Cut(Having(recipe) ?? _shards.FirstOrDefault(), recipe)
            : throw new EegDataException(
                $"No folder of --data has the recipe {recipe}, which {model} needs. Prepare the recordings with it too, or give the raw ones."
            );

    private Corpus? Having(Recipe recipe) => _shards.FirstOrDefault(corpus => corpus.Recipe.IsCompatibleWith(recipe));

    private ExampleSet Cut(Corpus? shards, Recipe recipe)
    {
        // Targets for pretraining take long to make, and nothing here uses them.
        recipe = shards?.Recipe ?? recipe with { Targets = PretrainingTargets.None };
        return _known.TryGetValue(recipe, out var known) ? known : _known[recipe] = _cut(shards, recipe);
    }
}
