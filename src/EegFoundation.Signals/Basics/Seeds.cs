namespace EegFoundation.Signals;

/// <summary>Derives independent seeds from one, so that any step's randomness follows from its number alone.</summary>
internal static class Seeds
{
    /// <summary>SplitMix64 over the parts. Unlike <see cref="HashCode"/>, it is the same in every process.</summary>
    public static int Mix(params ReadOnlySpan<long> parts)
    {
        ulong state = 0;
        foreach (long part in parts)
        {
            state += (ulong)part + 0x9E3779B97F4A7C15;
            state = (state ^ (state >> 30)) * 0xBF58476D1CE4E5B9;
            state = (state ^ (state >> 27)) * 0x94D049BB133111EB;
            state ^= state >> 31;
        }

        return (int)(state >> 33);
    }

    public static Random Random(params ReadOnlySpan<long> parts) => new(Mix(parts));
}
