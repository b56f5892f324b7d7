using System.Buffers;

namespace EegFoundation.Signals;

/// <summary>A borrowed buffer of an exact length, with any content.</summary>
internal readonly struct Pooled<T>(int length) : IDisposable
{
    private readonly T[] _array = ArrayPool<T>.Shared.Rent(length);

    public Memory<T> Memory => _array.AsMemory(0, length);

    public Span<T> Span => _array.AsSpan(0, length);

    public void Dispose() => ArrayPool<T>.Shared.Return(_array);
}
