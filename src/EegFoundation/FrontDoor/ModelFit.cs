using EegFoundation.Encoders;
using EegFoundation.Evaluation;
using EegFoundation.Heads;
using EegFoundation.Signals;
using EegFoundation.Signals.Preprocessing;

namespace EegFoundation;

/// <summary>Refuses data that a model cannot work on, naming the recording.</summary>
internal static class ModelFit
{
    public static void Require(EegEncoder encoder, Recipe recipe, IEnumerable<Window> windows, Head? head = null)
    {
        TrainedNetworks.RequireRecipe(recipe, windows);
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
