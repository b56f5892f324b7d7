using System.Numerics.Tensors;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Signals.Cleaning;

/// <summary>Subtracts sources from the sound channels of a recording, each through its pattern on the scalp.</summary>
internal static class SourceSubtraction
{
    /// <param name="recording">What is cleaned.</param>
    /// <param name="sample">Tells which channels are cleaned, and where a fault leaves the sources unknown.</param>
    /// <param name="maps">[source][cleaned channel].</param>
    /// <param name="sources">From a stretch and its samples in the cleaned channels to each source's course.</param>
    public static Func<long, int, float[][]> Reader(
        PreparedRecording recording,
        FittingSample sample,
        IReadOnlyList<IReadOnlyList<double>> maps,
        Func<SampleRange, float[][], IEnumerable<float[]>> sources
    ) =>
        (start, count) =>
        {
            var block = new SampleRange(start, start + count);
            float[][] all = recording.Read(start, count),
                cleaned = [.. sample.Channels.Select(channel => all[channel])];
            foreach (var (map, source) in maps.Zip(sources(block, cleaned).ToArray()))
            {
                sample.Faults.Clear(block, source);
                foreach (var (gain, row) in map.Zip(cleaned))
                    TensorPrimitives.MultiplyAdd(source, (float)-gain, row, row);
            }

            return all;
        };
}
