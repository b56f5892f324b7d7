using System.Globalization;
using System.Reflection;
using System.Runtime.ExceptionServices;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Preprocessing;
using PureHDF;
using PureHDF.Selections;

namespace EegFoundation.Signals.Shards;

/// <summary>Writes recordings of one montage and recipe as one shard, block by block.</summary>
internal static class ShardWriter
{
    /// <summary>
    /// Writes the next free part of the montage's shards; ranks take the numbers in turn. If some
    /// recordings cannot be read, nothing is written and they are returned with their errors.
    /// </summary>
    public static IReadOnlyDictionary<PreparedRecording, Exception> Write(
        string folder,
        IReadOnlyList<PreparedRecording> recordings,
        ProcessGroup ranks,
        CancellationToken cancellation
    )
    {
        try
        {
            return WriteFile(folder, recordings, ranks, cancellation);
        }
        catch (TargetInvocationException wrapped) when (wrapped.GetBaseException() is IOException cause)
        {
            // PureHDF writes through reflection.
            ExceptionDispatchInfo.Throw(cause);
            throw;
        }
    }

    private static Dictionary<PreparedRecording, Exception> WriteFile(
        string folder,
        IReadOnlyList<PreparedRecording> recordings,
        ProcessGroup ranks,
        CancellationToken cancellation
    )
    {
        var montage = recordings[0].Montage;
        string recipeJson = Json.Write(recordings[0].Recipe),
            path = Enumerable
                .Range(0, int.MaxValue / ranks.Count)
                .Select(turn => Path.Combine(folder, ShardFormat.FileName(montage.Id, 1 + ranks.Rank + turn * ranks.Count)))
                .First(candidate => !File.Exists(candidate));

        // Flat and contiguous: PureHDF writes and reads that many times faster than two dimensions or chunks.
        var datasets = recordings.SelectMany(SignalsOf).ToDictionary(signal => signal, signal => new Datasets(signal));
        var groups = new H5Group();
        foreach (var (index, recording) in recordings.Index())
        {
            var group = Describe(recording.Description);
            group.Attributes[ShardFormat.DigestAttribute] = ShardFormat.Digest(recording.Description, recipeJson);
            foreach (var (signal, name) in SignalsOf(recording).Zip(["samples", "cleaned"]))
                (group[name], group[name + ShardFormat.ChecksumSuffix]) = (datasets[signal].Values, datasets[signal].Checksums);
            groups[index.ToString("D6", CultureInfo.InvariantCulture)] = group;
        }

        var layout = new H5File
        {
            ["channels"] = Describe(montage),
            ["recordings"] = groups,
            Attributes =
            {
                ["format"] = ShardFormat.Name,
                ["format_version"] = ShardFormat.Version,
                ["layout"] = montage.Id,
                ["recipe"] = recipeJson,
                ["sampling_rate_hz"] = recordings[0].Recipe.SamplingRateHz,
            },
        };

        using var file = new AtomicFile(path);
        var unreadable = new Dictionary<PreparedRecording, Exception>();
        using (var writer = layout.BeginWrite(file.Stream, new H5WriteOptions(PreferCompactDatasetLayout: false)))
        {
            Workers.Run(
                recordings.Count,
                index =>
                {
                    var errors = SignalsOf(recordings[index])
                        .Select(signal => Copy(signal, writer, datasets[signal], file, cancellation));
                    if (errors.OfType<Exception>().FirstOrDefault() is not { } error)
                        return;
                    lock (unreadable)
                        unreadable[recordings[index]] = error;
                },
                cancellation
            );
        }

        if (unreadable.Count == 0)
            file.Commit(overwrite: false);
        return unreadable;
    }

    private static PreparedRecording[] SignalsOf(PreparedRecording recording) =>
        recording.Cleaned is { } cleaned ? [recording, cleaned] : [recording];

    /// <summary>Returns the error if the source cannot be read. An error in writing is not the recording's fault, and is thrown.</summary>
    private static Exception? Copy(
        PreparedRecording recording,
        H5NativeWriter writer,
        Datasets datasets,
        AtomicFile file,
        CancellationToken cancellation
    )
    {
        int channels = recording.Montage.Count;
        uint[] checksums = new uint[StoredSamples.GranulesOf(recording.SampleCount)];
        bool writeFailed = false;
        void Write(long start, Memory<float> frames)
        {
            StoredSamples.Sum(frames.Span, channels, checksums.AsSpan((int)(start / FrameBlocks.Granule)));
            lock (writer)
            {
                bool failedBefore = writeFailed;
                writeFailed = true;
                writer.Write(
                    datasets.Values,
                    frames,
                    fileSelection: new HyperslabSelection((ulong)(start * channels), (ulong)frames.Length)
                );
                file.FlushInBackground();
                writeFailed = failedBefore;
            }
        }

        try
        {
            FrameBlocks.Read(recording, new(0, recording.SampleCount), Write, cancellation);
        }
        catch (Exception error) when (!writeFailed && error is EegDataException or IOException or UnauthorizedAccessException)
        {
            return error;
        }

        lock (writer)
            writer.Write(datasets.Checksums, checksums.AsMemory());
        return null;
    }

    private static H5Group Describe(Montage montage)
    {
        double[,] Positions(Func<MontageChannel, Electrode?> pick)
        {
            double[,] table = new double[montage.Count, 3];
            foreach (var (row, channel) in montage.Index())
            {
                (table[row, 0], table[row, 1], table[row, 2]) = pick(channel)?.Position
                    ?? new(double.NaN, double.NaN, double.NaN);
            }

            return table;
        }

        return new()
        {
            ["electrode"] = montage.Select(channel => channel.Electrode.Name).ToArray(),
            ["position_m"] = Positions(channel => channel.Electrode),
            ["reference"] = montage.Select(channel => channel.Reference?.Name ?? "").ToArray(),
            ["reference_position_m"] = Positions(channel => channel.Reference),
        };
    }

    private static H5Group Describe(PreparedDescription recording)
    {
        var group = new H5Group();
        (string Name, object? Value)[] attributes =
        [
            ("source", recording.Source),
            ("subject", recording.Subject),
            ("session", recording.Session),
            ("dataset", recording.Dataset),
            ("source_bytes", recording.Stamp?.Bytes),
            ("source_modified_utc_ticks", recording.Stamp?.ModifiedUtcTicks),
            ("source_sha256", recording.Stamp?.Sha256),
            ("read_options", recording.ReadOptions),
            ("cleaning_method", recording.Cleaning?.Method),
            ("cleaning_summary", recording.Cleaning?.Summary),
            ("switching_method", recording.Switching?.Method),
            ("switching_summary", recording.Switching?.Summary),
        ];
        foreach (var (name, value) in attributes.Where(attribute => attribute.Value is not null))
            group.Attributes[name] = value!;

        AddTable(group, "labels", recording.Channels.Kept, rows =>
            new() { ["label"] = Column(rows, k => k.Label), ["index"] = Column(rows, k => k.Index) }
        );
        AddTable(group, "dropped", recording.Channels.Dropped, rows =>
            new() { ["label"] = Column(rows, d => d.Label), ["reason"] = Column(rows, d => d.Reason) }
        );
        AddTable(group, "segments", recording.Segments, rows =>
            new() { ["onset_s"] = Column(rows, s => s.OnsetSeconds), ["sample_count"] = Column(rows, s => s.SampleCount) }
        );
        AddTable(group, "events", recording.Events, rows => new()
        {
            ["onset_s"] = Column(rows, e => e.OnsetSeconds),
            ["duration_s"] = Column(rows, e => e.DurationSeconds),
            ["text"] = Column(rows, e => e.Text),
        });
        if (EventColumns.Pack(recording.Events) is { } columns)
            group[EventColumns.Name] = columns;
        AddTable(group, "faults", recording.Faults, rows => new()
        {
            ["channel"] = Column(rows, f => f.Channel),
            ["kind"] = Column(rows, f => f.Kind.ToString()),
            ["start_sample"] = Column(rows, f => f.StartSample),
            ["sample_count"] = Column(rows, f => f.SampleCount),
        });
        AddTable(group, "stable_segments", recording.StableSegments ?? [], rows => new()
        {
            ["start_sample"] = Column(rows, s => s.StartSample),
            ["sample_count"] = Column(rows, s => s.SampleCount),
            ["label"] = Column(rows, s => s.Label),
        });
        AddTable(group, "warnings", recording.Warnings, rows => new() { ["text"] = rows.ToArray() });
        return group;
    }

    private static void AddTable<T>(H5Group parent, string name, IReadOnlyList<T> rows, Func<IReadOnlyList<T>, H5Group> columns)
    {
        if (rows.Count > 0)
            parent[name] = columns(rows);
    }

    private static TValue[] Column<TRow, TValue>(IEnumerable<TRow> rows, Func<TRow, TValue> pick) => [.. rows.Select(pick)];

    private sealed class Datasets(PreparedRecording signal)
    {
        public H5Dataset<Memory<float>> Values { get; } = new([(ulong)(signal.SampleCount * signal.Montage.Count)]);

        public H5Dataset<Memory<uint>> Checksums { get; } = new([(ulong)StoredSamples.GranulesOf(signal.SampleCount)]);
    }
}
