namespace EegFoundation.Signals;

/// <summary>How much of the machine this process computes on.</summary>
public static class Threads
{
    /// <summary>
    /// The most threads that preprocessing, decoders, libtorch and ONNX Runtime each compute on. Null is the cores that the
    /// process may use, which heeds a container's limit. Set it before creating or loading a model.
    /// </summary>
    public static int? Limit
    {
        get;
        set
        {
            Check.Positive(value, "The number of threads");
            field = value;
            Workers.ShareCores(Count);
        }
    }

    internal static int Count => Math.Min(Limit ?? int.MaxValue, Environment.ProcessorCount);
}
