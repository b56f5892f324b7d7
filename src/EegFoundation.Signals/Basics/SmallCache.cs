using System.Collections.Concurrent;

namespace EegFoundation.Signals;

/// <summary>Remembers what depends only on a montage or a recipe. It forgets all when full, as augmentation makes new montages without end.</summary>
internal sealed class SmallCache<TKey, TValue>
    where TKey : notnull
{
    private const int MostEntries = 256;

    private readonly ConcurrentDictionary<TKey, TValue> _entries = new();

    public TValue Get(TKey key, Func<TValue> compute)
    {
        if (_entries.TryGetValue(key, out var known))
            return known;
        if (_entries.Count >= MostEntries)
            _entries.Clear();
        return _entries[key] = compute();
    }
}
