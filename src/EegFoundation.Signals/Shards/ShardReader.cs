using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;
using PureHDF;

namespace EegFoundation.Signals.Shards;

/// <summary>Reads the descriptions in a shard. Samples stay in the file.</summary>
internal static class ShardReader
{
    public static IReadOnlyList<PreparedRecording> Read(string path) => Guard(path, () =>
        {
            var info = new FileInfo(InputFile.IsDangling(path) ? throw InputFile.Absent(path) : InputFile.RealPath(path)!);
            using var stream = new BufferedStream(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.Read, bufferSize: 0));
            using var file = H5File.Open(stream, leaveOpen: true);
            if (Optional<string>(file, "format") != ShardFormat.Name)
                throw new EegDataException($"{path} is an HDF5 file but not a shard. Move it out of the folder.");
            if (file.Attribute("format_version").Read<int>() is var version && version > ShardFormat.Version)
            {
                throw new EegDataException(
                    $"{path} has shard format {version}, and this release reads up to {ShardFormat.Version}. Update EegFoundation."
                );
            }

            string recipeJson = file.Attribute("recipe").Read<string>();
            var recipe = Json.Read<Recipe>(recipeJson);
            var montage = ReadMontage(file.Group("channels"));
            PreparedRecording Open(IH5Group group)
            {
                var description = Describe(group, recipe, montage);
                if (
                    group.AttributeExists(ShardFormat.DigestAttribute)
                    && group.Attribute(ShardFormat.DigestAttribute).Read<uint>() != ShardFormat.Digest(description, recipeJson)
                )
                {
                    throw new InvalidDataException($"the description of recordings/{group.Name} fails its checksum");
                }

                Func<PreparedRecording, IFrameReader> Signal(string name) =>
                    new StoredSamples(group, name, stream, info, description).Open;
                return new(description, Signal("samples"), description.Cleaning is null ? null : Signal("cleaned"));
            }

            return file.Group("recordings")
                .Children()
                .OfType<IH5Group>()
                .OrderBy(group => group.Name, StringComparer.Ordinal)
                .Select(Open)
                .ToArray();
        });

    public static T Guard<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (IsDamage(error))
        {
            throw Damaged(path, error);
        }
    }

    /// <summary>PureHDF reports damage with exceptions of every type, the base type included.</summary>
    public static bool IsDamage(Exception error) => error is not (EegDataException or UnauthorizedAccessException);

    public static EegDataException Damaged(string path, Exception error) =>
        new(
            $"{path} is damaged or gone ({error.GetBaseException().Message.TrimEnd('.')}). Delete it and prepare its recordings again.",
            error
        );

    private static TargetOrigin? OriginOf(IH5Group group, string target) =>
        Optional<string>(group, $"{target}_method") is { } method
            ? new(method, Optional<string>(group, $"{target}_summary") ?? "")
            : null;

    private static Montage ReadMontage(IH5Group channels)
    {
        Electrode?[] Electrodes(string names, string positions)
        {
            double[,] xyz = Column<double[,]>(channels, positions);
            return
            [
                .. Column<string[]>(channels, names)
                    .Select(
                        (name, i) => string.IsNullOrEmpty(name) ? null : new Electrode(name, new(xyz[i, 0], xyz[i, 1], xyz[i, 2]))
                    ),
            ];
        }

        return new(
            Electrodes("electrode", "position_m")
                .Zip(Electrodes("reference", "reference_position_m"), (e, r) => new MontageChannel(e!, r))
        );
    }

    private static PreparedDescription Describe(IH5Group group, Recipe recipe, Montage montage)
    {
        var kept = Table(group, "labels", t =>
            Column<int[]>(t, "index")
                .Zip(Column<string[]>(t, "label"), montage)
                .Select(row => new KeptChannel(row.First, row.Second ?? "", row.Third))
        );
        var dropped = Table(group, "dropped", t =>
            Column<string[]>(t, "label")
                .Zip(Column<string[]>(t, "reason"))
                .Select(row => new DroppedChannel(row.First ?? "", row.Second))
        );
        long end = 0;
        var segments = Table(group, "segments", t =>
            Column<double[]>(t, "onset_s")
                .Zip(Column<long[]>(t, "sample_count"))
                .Select(row => new PreparedSegment(row.First, (end += row.Second) - row.Second, row.Second))
        );
        var events = Table(group, "events", t =>
            Column<double[]>(t, "onset_s")
                .Zip(Column<double[]>(t, "duration_s"), Column<string[]>(t, "text"))
                .Select(row => new EegEvent(row.First, row.Second, row.Third ?? ""))
        );

        return new(group.Attribute("source").Read<string>(), recipe, new(kept, dropped, montage), segments)
        {
            Subject = group.Attribute("subject").Read<string>(),
            Session = Optional<string>(group, "session"),
            Dataset = Optional<string>(group, "dataset"),
            ReadOptions = Optional<string>(group, "read_options"),
            Stamp = Optional<string>(group, "source_sha256") is { } hash
                ? new(Optional<long>(group, "source_bytes"), Optional<long>(group, "source_modified_utc_ticks"), hash)
                : null,
            Events = EventColumns.Attach(
                events,
                group.LinkExists(EventColumns.Name) ? Column<byte[]>(group, EventColumns.Name) : null
            ),
            Faults = Table(group, "faults", t =>
                Column<int[]>(t, "channel")
                    .Zip(Column<string[]>(t, "kind"))
                    .Zip(Column<long[]>(t, "start_sample"), Column<long[]>(t, "sample_count"))
                    .Select(row => new SignalFault(
                        row.First.First,
                        Enum.Parse<FaultKind>(row.First.Second),
                        row.Second,
                        row.Third
                    ))
            ),
            Warnings = Table(group, "warnings", t => Column<string[]>(t, "text")),
            Cleaning = OriginOf(group, "cleaning"),
            Switching = OriginOf(group, "switching"),
            StableSegments = OriginOf(group, "switching") is null
                ? null
                : Table(group, "stable_segments", t =>
                    Column<long[]>(t, "start_sample")
                        .Zip(Column<long[]>(t, "sample_count"), Column<int[]>(t, "label"))
                        .Select(row => new StableSegment(row.First, row.Second, row.Third))
                ),
        };
    }

    private static T[] Table<T>(IH5Group parent, string name, Func<IH5Group, IEnumerable<T>> rows) =>
        parent.LinkExists(name) ? [.. rows(parent.Group(name))] : [];

    private static T Column<T>(IH5Group table, string name) => table.Dataset(name).Read<T>();

    private static T? Optional<T>(IH5Object owner, string name) =>
        owner.AttributeExists(name) ? owner.Attribute(name).Read<T>() : default;
}
