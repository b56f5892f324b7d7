using System.Numerics.Tensors;

namespace EegFoundation.Signals.Preprocessing;

/// <summary>Takes the mean of the sound referential channels from each of them. A lone sound channel is left as it is.</summary>
internal sealed class AverageReference(PreparedRecording recording)
{
    private readonly int[] _referential =
    [
        .. Enumerable.Range(0, recording.Montage.Count).Where(channel => recording.Montage[channel].Reference is null),
    ];

    /// <summary>Over [channel, sample] with zeros in the faults, if the recipe asks for it.</summary>
    public void Apply(Span<float> rows, SampleRange block)
    {
        if (recording.Recipe.Referencing != Referencing.Average)
            return;
        int length = (int)block.Length;
        using var buffer = new Pooled<float>(2 * length);
        var average = buffer.Span[..length];
        var sound = buffer.Span[length..];
        average.Clear();
        sound.Fill(_referential.Length);
        foreach (int channel in _referential)
        {
            TensorPrimitives.Add(average, rows.Slice(channel * length, length), average);
            foreach (var fault in recording.FaultyRanges[channel].Overlapping(block))
            {
                var during = sound[block.Locate(fault.Within(block))];
                TensorPrimitives.Subtract(during, 1, during);
            }
        }

        for (int i = 0; i < length; i++)
            average[i] = sound[i] > 1 ? average[i] / sound[i] : 0;
        foreach (int channel in _referential)
        {
            var row = rows.Slice(channel * length, length);
            TensorPrimitives.Subtract(row, average, row);
            recording.FaultyRanges[channel].Clear(block, row);
        }
    }
}
