using System.Reflection;
using EegFoundation.Signals;

namespace EegFoundation.Decoding.Decoders;

/// <summary>
/// Finds the views that need libtorch, where the application has it. Their packages reference this one, so they are looked up by
/// name.
/// </summary>
internal static class EncoderViews
{
    private const string PretrainedViews = "EegFoundation.Pretrained.PretrainedViews, EegFoundation.Pretrained";

    /// <summary>The embedding of foundation-small.</summary>
    public static IView[] Pretrained() => Call<IView>(PretrainedViews, "Frozen") is { } view ? [view] : [];

    /// <summary>Networks to train for a thorough fit.</summary>
    /// <exception cref="EegDataException">The application cannot train any.</exception>
    public static IView[] FineTuned(TimeSpan time, bool pretrained) =>
        Call<IView[]>(PretrainedViews, "FineTuned", time, pretrained)
        ?? throw new EegDataException(
            "A thorough fit trains networks. Add the packages EegFoundation.Pretrained and libtorch, or leave Thorough out."
        );

    /// <summary>What an <see cref="IStoredView"/> wrote, on libtorch or else on ONNX Runtime.</summary>
    public static IView? Restore(string name, string folder) =>
        Call<IView>("EegFoundation.EmbeddingView, EegFoundation", "Restore", name, folder)
        ?? Call<IView>("EegFoundation.Onnx.OnnxView, EegFoundation.Onnx", "Restore", name, folder);

    private static T? Call<T>(string type, string method, params object[] arguments)
        where T : class
    {
        try
        {
            return (T?)
                Type.GetType(type, throwOnError: false)
                    ?.GetMethod(method, BindingFlags.Static | BindingFlags.NonPublic | BindingFlags.Public)!
                    .Invoke(null, BindingFlags.DoNotWrapExceptions, binder: null, arguments, culture: null);
        }
        catch (Exception error) when (error is DllNotFoundException or TypeInitializationException or NotSupportedException)
        {
            // The packages are there, but libtorch is not.
            return null;
        }
    }
}
