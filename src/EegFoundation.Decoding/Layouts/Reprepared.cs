using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Decoding.Layouts;

/// <summary>Brings examples into a network's recipe window by window, as a decoder will when it predicts.</summary>
internal static class Reprepared
{
    /// <summary>In the same order, in memory. Each window is a segment of its own.</summary>
    public static Example[] Of(IReadOnlyList<Example> examples, Recipe recipe)
    {
        var result = new Example[examples.Count];
        using var reader = new TrialReader();
        foreach (
            var same in examples
                .Index()
                .GroupBy(each => (each.Item.Window.Recording, Montage: TrialReader.SoundMontage(each.Item.Window)))
        )
        {
            var (source, montage) = same.Key;
            float[][] windows =
            [
                .. same.Select(each => reader.Read(each.Item.Window))
                    .Select(trial => LoneWindow.Prepare(trial.Microvolts, montage, trial.SamplingRateHz, recipe)),
            ];
            int length = windows[0].Length / montage.Count;
            float[] frames = new float[windows.Length * windows[0].Length];
            foreach (var (index, rows) in windows.Index())
                Transposition.Copy(rows, length, frames.AsSpan(index * rows.Length, rows.Length));

            var channels = new ChannelReport(
                [.. montage.Select((channel, index) => new KeptChannel(index, channel.Name, channel))],
                []
            );
            PreparedSegment[] segments =
            [
                .. same.Select((each, index) => new PreparedSegment(each.Item.Window.OnsetSeconds, (long)index * length, length)),
            ];
            var recording = PreparedRecording.InMemory(
                new(source.Source, recipe, channels, segments) { Subject = source.Subject },
                frames
            );
            foreach (var (each, segment) in same.Zip(segments))
                result[each.Index] = each.Item with { Window = new(recording, segment.StartSample, length) };
        }

        return result;
    }
}
