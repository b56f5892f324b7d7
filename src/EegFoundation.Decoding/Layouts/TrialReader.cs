using System.Numerics.Tensors;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation.Decoding.Layouts;

/// <summary>Reads windows as trials of their sound channels, keeping the last recording open. One thread at a time.</summary>
internal sealed class TrialReader : IDisposable
{
    private static readonly SmallCache<(Montage, string), Montage> Subsets = new();

    private PreparedRecording? _recording;
    private IFrameReader? _reader;

    public static Montage SoundMontage(Window window) => SoundMontage(window.Recording.Montage, Mask(window));

    /// <param name="rows">[channel, sample] in the recipe's unit. They are overwritten.</param>
    /// <param name="montage">All channels.</param>
    /// <param name="sound">For each.</param>
    /// <param name="recipe">How they were prepared.</param>
    /// <param name="fold">As <see cref="Trial.Fold"/>.</param>
    public static Trial From(float[] rows, Montage montage, bool[] sound, Recipe recipe, int? fold = null)
    {
        int length = rows.Length / sound.Length,
            kept = 0;
        for (int channel = 0; channel < sound.Length; channel++)
        {
            if (sound[channel])
            {
                TensorPrimitives.Multiply(
                    rows.AsSpan(channel * length, length),
                    (float)recipe.MicrovoltsPerUnit,
                    rows.AsSpan(kept++ * length, length)
                );
            }
        }

        return new(SoundMontage(montage, sound), kept == sound.Length ? rows : rows[..(kept * length)], recipe.SamplingRateHz)
        {
            Fold = fold,
        };
    }

    /// <summary>Reads the windows of some items on all cores, and hands each batch on from the thread that read it.</summary>
    public static void InBatches(
        int[] items,
        Func<int, (Window Window, int? Fold)> windowOf,
        Action<int[], Trial[]> take,
        CancellationToken cancellation
    )
    {
        const int ValuesInABatch = 1 << 19,
            LargestBatch = 64;
        if (items.Length == 0)
            return;
        int values = items
            .Select(item => windowOf(item).Window)
            .Max(window => window.SampleCount * window.Recording.Montage.Count);
        int[][] batches = [.. items.Chunk(Math.Clamp(ValuesInABatch / values, 1, LargestBatch))];
        Workers.Run(
            batches.Length,
            index =>
            {
                using var reader = new TrialReader();
                take(batches[index], [.. batches[index].Select(windowOf).Select(each => reader.Read(each.Window, each.Fold))]);
            },
            cancellation
        );
    }

    public Trial Read(Window window, int? fold = null)
    {
        if (_recording != window.Recording)
        {
            Dispose();
            (_reader, _recording) = (window.Recording.OpenReader(), window.Recording);
        }

        int channels = window.Recording.Montage.Count;
        using var frames = new Pooled<float>(channels * window.SampleCount);
        _reader!.Read(window.StartSample, frames.Span);
        float[] rows = GC.AllocateUninitializedArray<float>(frames.Span.Length);
        Transposition.Copy(frames.Span, channels, rows);
        var trial = From(rows, window.Recording.Montage, Mask(window), window.Recording.Recipe, fold);
        return TensorPrimitives.IsFiniteAll<float>(trial.Microvolts)
            ? trial
            : throw new EegDataException(
                $"{window} holds a value that is not finite, so its shard is damaged. Prepare the recording again."
            );
    }

    public void Dispose()
    {
        _reader?.Dispose();
        (_reader, _recording) = (null, null);
    }

    private static bool[] Mask(Window window) => [.. window.Recording.Montage.Select((_, channel) => window.IsSound(channel))];

    private static Montage SoundMontage(Montage montage, bool[] sound) =>
        !sound.Contains(false)
            ? montage
            : Subsets.Get(
                (montage, string.Concat(sound.Select(each => each ? '1' : '0'))),
                () => new(montage.Where((_, channel) => sound[channel]))
            );
}
