using EegFoundation.Encoders;
using EegFoundation.Heads;
using EegFoundation.Signals;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation;

/// <summary>Refuses data that a model cannot work on, naming the recording.</summary>
internal static class ModelFit
{
    public static void Require(EegEncoder encoder, Recipe recipe, IEnumerable<Window> windows, Head? head = null)
    {
        if (windows.FirstOrDefault(window => !window.Recording.Recipe.IsCompatibleWith(recipe))?.Recording is { } other)
        {
            throw new EegDataException(
                $"The model expects the recipe {recipe}, but {other.Source} was prepared with {other.Recipe}. Prepare it again with the model's."
            );
        }

        RequireMontages(encoder, windows);
        (head as ReadoutHead)?.Plan.RequireFit(encoder, windows);
    }

    public static void RequireMontages(EegEncoder encoder, IEnumerable<Window> windows)
    {
        foreach (var recording in windows.Select(window => window.Recording).DistinctBy(recording => recording.Montage))
            UseOf(encoder, recording);
    }

    public static ChannelUse UseOf(EegEncoder encoder, PreparedRecording recording)
    {
        try
        {
            return encoder.UseOf(recording.Montage);
        }
        catch (EegDataException error)
        {
            throw new EegDataException($"{recording.Source}: {error.Message}", error);
        }
    }
}
