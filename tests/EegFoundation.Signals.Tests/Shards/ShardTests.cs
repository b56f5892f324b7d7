using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;
using EegFoundation.Signals.Tests.Formats;
using PureHDF;

namespace EegFoundation.Signals.Tests.Shards;

public sealed class ShardTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly PreparedRecording _direct;
    private readonly string _shard;

    public ShardTests()
    {
        var flat = EdfFile.Channel.Noise("EEG T3-REF", 256, 4, seed: 1);
        flat.Digital.AsSpan(256, 200).Clear();
        var file = new EdfFile(
            flat,
            EdfFile.Channel.Noise("", 10, 4),
            EdfFile.Channel.Noise("Fpz-Cz", 100, 4, seed: 2),
            EdfFile.Channel.Noise("Oz", 256, 4)
        )
        {
            Reserved = "EDF+D",
            Annotations = ["+0\x14\x14\0", "+1\x14\x14\0+1.5\u00152\u0014Rücken\u0014", "+7\x14\x14\0", "+8\x14\x14\0"],
        };
        string path = _folder.Write("raw/sub-Ж1/ses-2/night.edf", file.ToBytes());
        _direct = Recipe.Hear.Apply(Recording.Open(path));
        Corpus.Prepare([path], Recipe.Hear, _folder["shards"]);
        _shard = Directory.GetFiles(_folder["shards"]).Single();
    }

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_shard_gives_back_all_that_went_in()
    {
        var stored = Corpus.Open(_folder["shards"]).Recordings.Single();

        Path.GetFileName(_shard).Should().Be($"{_direct.Montage.Id}.hdf5").And.MatchRegex(@"^3-[0-9a-f]{12}\.hdf5$");
        (stored.Subject, stored.Session, stored.Source, stored.Recipe)
            .Should()
            .Be(("sub-Ж1", "ses-2", _direct.Source, Recipe.Hear));
        stored.Channels.Kept.Should().Equal(_direct.Channels.Kept);
        stored.Channels.Dropped.Should().Equal(_direct.Channels.Dropped).And.HaveCount(1);
        stored.Segments.Should().Equal(_direct.Segments).And.HaveCount(2);
        stored.Events.Should().Equal(new EegEvent(1.5, 2, "Rücken"));
        stored.Faults.Should().Equal(_direct.Faults).And.HaveCount(1);
        stored.Warnings.Should().Equal(_direct.Warnings);
        stored.Read(0, 800).SelectMany(channel => channel).Should().Equal(_direct.Read(0, 800).SelectMany(channel => channel));
    }

    [SkippableFact]
    public void H5py_reads_it_as_the_manual_says()
    {
        var read = Outside.PythonJson(
            """
            import h5py
            shard = h5py.File(sys.argv[1])
            names = shard["channels/electrode"].asstr()[:]
            recording = shard["recordings/000000"]
            samples = recording["samples"][:].reshape(-1, len(names)).T
            print(json.dumps({
                "names": list(names), "oz": samples[2].tolist(), "subject": recording.attrs["subject"], "version": int(shard.attrs["format_version"]),
                "event": recording["events/text"].asstr()[0], "label": recording["labels/label"].asstr()[0],
                "rate": json.loads(shard.attrs["recipe"])["sampling_rate_hz"], "x": shard["channels/position_m"][0, 0]}))
            """,
            _shard
        );

        read.As<string[]>("names").Should().Equal("T7", "Fpz", "Oz");
        read.As<float[]>("oz").Should().Equal(_direct.Read(0, 800)[2]);
        (read.As<string>("subject"), read.As<string>("event"), read.As<string>("label"))
            .Should()
            .Be(("sub-Ж1", "Rücken", "EEG T3-REF"));
        (read.As<int>("version"), read.As<double>("rate"), read.As<double>("x"))
            .Should()
            .Be((1, 200, _direct.Montage[0].Electrode.Position.X));
    }

    [Fact]
    public void Parallel_reads_equal_serial_ones()
    {
        var stored = Corpus.Open(_shard).Recordings.Single();
        float[] whole = _direct.Read(0, 800)[2];

        Parallel.For(0, 200, new() { MaxDegreeOfParallelism = 8 }, start =>
            stored.Read(start, 500)[2].Should().Equal(whole[start..(start + 500)])
        );
    }

    [Theory]
    [InlineData(0.0)]
    [InlineData(0.5)]
    [InlineData(0.95)]
    public void A_truncated_shard_is_named(double kept)
    {
        byte[] bytes = File.ReadAllBytes(_shard);
        File.WriteAllBytes(_shard, bytes[..(int)(kept * bytes.Length)]);

        FluentActions
            .Invoking(() => Corpus.Open(_folder["shards"]))
            .Should()
            .Throw<EegDataException>()
            .WithMessage($"{_shard} is damaged*");
    }

    [Fact]
    public void One_changed_bit_in_a_sample_is_named_and_reaches_no_batch()
    {
        Flip(BitConverter.GetBytes(_direct.Read(600, 1)[2][0]));
        var corpus = Corpus.Open(_shard);

        corpus.Recordings[0].Read(0, 512)[2].Should().Equal(_direct.Read(0, 512)[2]);
        corpus
            .Invoking(c => c.Verify())
            .Should()
            .Throw<EegDataException>()
            .WithMessage($"{_shard} is damaged*checksum from sample 512*");
        new BatchLoader(corpus.Windows(2)).Invoking(loader => loader.Read().ToList()).Should().Throw<EegDataException>();
    }

    [Theory]
    [InlineData("Rücken")]
    [InlineData("\"high_pass_hz\": 1")]
    public void One_changed_bit_in_a_description_is_named(string text)
    {
        Flip(System.Text.Encoding.UTF8.GetBytes(text), last: true);

        FluentActions
            .Invoking(() => Corpus.Open(_shard))
            .Should()
            .Throw<EegDataException>()
            .WithMessage($"{_shard} is damaged*checksum*");
    }

    [SkippableFact]
    public void Checksums_are_those_of_zlib_and_a_repacked_shard_still_opens()
    {
        Outside
            .PythonJson(
                """
                import h5py, zlib
                recording = h5py.File(sys.argv[1], "r+")["recordings/000000"]
                samples = recording["samples"][:]
                del recording["samples"]
                recording.create_dataset("samples", data=samples, compression="gzip")
                sums = [zlib.crc32(samples[start:start + 256 * 3]) for start in range(0, len(samples), 256 * 3)]
                print(json.dumps(sums == list(recording["samples_crc32"])))
                recording.file.close()
                """,
                _shard
            )
            .GetBoolean()
            .Should()
            .BeTrue();

        Corpus.Open(_shard).Recordings[0].Read(300, 400)[2].Should().Equal(_direct.Read(300, 400)[2]);
    }

    [Fact]
    public void A_value_that_turned_NaN_in_a_shard_without_checksums_reaches_no_batch()
    {
        string copy = _folder["old.hdf5"];
        File.Copy(
            Directory.GetFiles(
                Path.Combine(Outside.Repository, "tests/references/format-1"),
                "*.hdf5",
                SearchOption.AllDirectories
            )[0],
            copy
        );
        byte[] bytes = File.ReadAllBytes(copy);
        BitConverter
            .GetBytes(float.NaN)
            .CopyTo(bytes, bytes.AsSpan().IndexOf(BitConverter.GetBytes(Corpus.Open(copy).Recordings[0].Read(100, 1)[0][0])));
        File.WriteAllBytes(copy, bytes);

        new BatchLoader(Corpus.Open(copy).Windows(1))
            .Invoking(loader => loader.Read().ToList())
            .Should()
            .Throw<EegDataException>()
            .WithMessage("Channel * at 0 s*not finite*");
    }

    [Fact]
    public void Recycled_batches_are_filled_anew()
    {
        var loader = new BatchLoader(Corpus.Open(_shard).Windows(1), new() { BatchSize = 1 });
        float[][] fresh = [.. loader.Read(0, 20).Select(batch => batch.Samples)];
        var arrays = new HashSet<float[]>();

        foreach (var (batch, expected) in loader.Read(0, 20).Zip(fresh))
        {
            batch.Samples.Should().Equal(expected);
            arrays.Add(batch.Samples);
            Array.Fill(batch.Samples, float.NaN);
            loader.Recycle(batch);
            loader.Recycle(batch);
        }

        arrays.Should().HaveCountLessThan(8);
    }

    [Fact]
    public void A_later_format_is_refused()
    {
        new H5File { Attributes = { ["format"] = "eegfoundation-shard", ["format_version"] = 99 } }.Write(_shard);

        FluentActions.Invoking(() => Corpus.Open(_shard)).Should().Throw<EegDataException>().WithMessage("*format 99*Update*");
    }

    private void Flip(byte[] content, bool last = false)
    {
        byte[] bytes = File.ReadAllBytes(_shard);
        bytes[bytes.AsSpan().IndexOf(content) + (last ? content.Length - 1 : 0)] ^= 2;
        File.WriteAllBytes(_shard, bytes);
    }
}
