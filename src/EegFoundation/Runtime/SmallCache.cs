using System.Collections.Concurrent;

namespace EegFoundation.Runtime;

/// <summary>Remembers what depends only on a montage. It forgets all when full, as augmentation makes new montages without end.</summary>
internal sealed class SmallCache<T>
{
    private const int MostEntries = 256;

    private readonly ConcurrentDictionary<string, T> _entries = new();

    public T Get(string key, Func<T> compute)
    {
        if (_entries.TryGetValue(key, out var known))
            return known;
        if (_entries.Count >= MostEntries)
            _entries.Clear();
        return _entries[key] = compute();
    }
}
