using System.Globalization;
using EegFoundation.Encoders.Hear;
using EegFoundation.Mpi;
using EegFoundation.Runtime;

namespace EegFoundation.Benchmarks.Speed;

/// <summary>Our side of tests/benchmarks/speed.py.</summary>
internal static class SpeedCases
{
    public static void Print(string[] arguments)
    {
        using var world = MpiWorld.Join();
        var measured = Run(arguments, world);
        if (world.Rank == 0)
            Console.WriteLine(measured);
    }

    private static Measurement Run(string[] arguments, MpiWorld world) =>
        arguments switch
        {
            ["recipe", var edf] => SignalCases.InMemoryRecipe(edf),
            ["windows", var shard] => SignalCases.RandomWindows(shard),
            ["start", var shards] => SignalCases.FirstBatch(shards),
            ["infomax", var array, var iterations] => SignalCases.Infomax(array, Whole(iterations)),
            ["step", var channels, var seconds, var batch, var precision] => ModelCases.Step(
                Whole(channels),
                Whole(seconds),
                Whole(batch),
                Enum.Parse<Precision>(precision, ignoreCase: true)
            ),
            ["pretrain", var model] => ModelCases.Pretraining(model, world),
            ["window", var precision] => ModelCases.OneWindow(Enum.Parse<Precision>(precision, ignoreCase: true)),
            ["exported", "hear-as-peer"] => ExportCases.OneWindow(
                HearOptions.Tiny with
                {
                    Rhythms = false,
                },
                ModelCases.Electrodes(19)
            ),
            ["exported", var model] => ExportCases.OneWindow(ModelCatalog.Preset(model), ModelCases.Electrodes(19)),
            ["morlet"] => ModelCases.Morlet(),
            ["stream", var model] => ModelCases.Stream(model),
            ["hardware"] => ModelCases.Hardware(),
            _ => throw new ArgumentException($"There is no speed case \"{string.Join(' ', arguments)}\"."),
        };

    private static int Whole(string text) => int.Parse(text, CultureInfo.InvariantCulture);
}
