using EegFoundation.Signals.Preprocessing;
using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace EegFoundation.Signals.Shards;

/// <summary>
/// One handle on a shard, shared by its open recordings and closed with the last of them. A PureHDF handle
/// is not safe for parallel reads, hence the lock.
/// </summary>
internal sealed class OpenShard(string path)
{
    private readonly Lock _lock = new();
    private readonly string _path = path;
    private NativeFile? _file;
    private int _users;

    public IFrameReader OpenSamples(string dataset, int channels)
    {
        lock (_lock)
        {
            try
            {
                _users++;
                _file ??= ShardReader.Guard(_path, () => H5File.OpenRead(_path));
                return new Samples(this, ShardReader.Guard(_path, () => (NativeDataset)_file.Dataset(dataset)), channels);
            }
            catch
            {
                Release();
                throw;
            }
        }
    }

    private void Release()
    {
        lock (_lock)
        {
            if (--_users > 0)
                return;
            _file?.Dispose();
            _file = null;
        }
    }

    private sealed class Samples(OpenShard shard, NativeDataset dataset, int channels) : IFrameReader
    {
        public void Read(long startSample, Span<float> frames)
        {
            try
            {
                lock (shard._lock)
                    dataset.Read(frames, new HyperslabSelection((ulong)(startSample * channels), (ulong)frames.Length));
            }
            catch (Exception error) when (ShardReader.IsDamage(error))
            {
                throw ShardReader.Damaged(shard._path, error);
            }
        }

        public void Dispose() => shard.Release();
    }
}
