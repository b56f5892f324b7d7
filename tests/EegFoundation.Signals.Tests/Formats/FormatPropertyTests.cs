using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Tests.Formats;

/// <summary>What holds for every format.</summary>
public sealed class FormatPropertyTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public static TheoryData<string> Formats => [.. TestFiles.Writers.Keys];

    public static TheoryData<string> AllFormats => [.. TestFiles.Writers.Keys, .. TestFiles.OtherWriters.Keys];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(Formats))]
    public void What_was_written_is_read_whole_and_in_any_block_under_an_awkward_name(string format)
    {
        var random = new Random(1);
        for (int seed = 0; seed < 5; seed++)
        {
            int[][] data = TestFiles.Noise(random.Next(20, 400), seed);
            var recording = Recording.Open(Write(TestFiles.Writers[format](data)));
            GC.Collect();

            recording
                .Signals.Select(s => (s.Label, s.Unit, s.SamplingRateHz, s.SampleCount))
                .Should()
                .Equal(TestFiles.Labels.Select(label => (label, (string?)"uV", 100.0, (long)data[0].Length)));
            recording
                .Annotations.Should()
                .ContainSingle(e => e.Text.EndsWith('7'))
                .Which.OnsetSeconds.Should()
                .BeApproximately(0.05, 1e-6);
            for (int c = 0; c < 3; c++)
            {
                int start = seed == 0 ? 0 : random.Next(data[c].Length);
                float[] block = new float[seed == 0 ? data[c].Length : random.Next(1, data[c].Length - start + 1)];
                recording.Read(c, start, block);
                Samples
                    .LargestDifference(block, [.. data[c].Skip(start).Take(block.Length).Select(value => (float)value)])
                    .Should()
                    .BeLessThan(1e-4);
            }
        }
    }

    [SkippableTheory]
    [MemberData(nameof(Formats))]
    public void Links_and_a_zip_read_like_the_files_themselves(string format)
    {
        Skip.If(OperatingSystem.IsWindows(), "Links need privileges on Windows.");
        int[][] data = TestFiles.Noise(300, seed: 0);
        var files = TestFiles.Writers[format](data);
        Directory.CreateDirectory(_folder["set/sub"]);
        foreach (var (index, (extension, bytes)) in files.Index())
        {
            _folder.Write($"set/.git/annex/{index}", bytes);
            File.CreateSymbolicLink(_folder[$"set/sub/x{extension}"], $"../.git/annex/{index}");
        }

        Directory.CreateSymbolicLink(_folder["alias"], _folder["set/sub"]);
        string zip = _folder.Write("x.zip", TestFiles.Zip([.. files.Select(file => ($"in/x{file.Name}", file.Bytes))]));

        foreach (string path in new[] { _folder[$"alias/x{files[0].Name}"], zip })
        {
            var recording = Recording.Open(path);
            recording.Read(2).Select(value => (int)Math.Round(value)).Should().Equal(data[2]);
            recording.Annotations.Should().ContainSingle(e => e.Text.EndsWith('7'));
        }

        File.Delete(_folder[$"set/.git/annex/{files.Length - 1}"]);
        FluentActions
            .Invoking(() => Recording.Open(_folder[$"alias/x{files[0].Name}"]))
            .Should()
            .Throw<EegDataException>()
            .WithMessage($"*x{files[^1].Name} is a link*has not been fetched*");
    }

    [Theory]
    [MemberData(nameof(Formats))]
    public void The_users_rate_wins_and_events_stay_on_their_samples(string format)
    {
        var recording = Recording.Open(
            Write(TestFiles.Writers[format](TestFiles.Noise(300, seed: 0))),
            new() { SamplingRateHz = 50 }
        );

        recording.Signals.Should().OnlyContain(signal => signal.SamplingRateHz == 50);
        recording.Segments.Should().Equal(new Segment(0, 6));
        recording.EventsOnSampleClock.Single().OnsetSeconds.Should().BeApproximately(0.1, 1e-5);
        recording.Warnings.Should().ContainMatch("*100 Hz*given 50 Hz*");
    }

    [Theory]
    [MemberData(nameof(Formats))]
    public void A_truncated_file_gives_an_error_or_its_true_beginning_with_a_warning(string format)
    {
        int[][] data = TestFiles.Noise(60, seed: 0);
        var files = TestFiles.Writers[format](data);
        var (extension, bytes) = files[^1];
        for (int length = 0; length < bytes.Length; length += 7)
        {
            if (TryOpen([.. files[..^1], (extension, bytes[..length])]) is not { } recording)
                continue;

            // Text that ends within or after a number looks whole, and so does XDF that ends after a chunk.
            bool isText = format == "csv" || format.Contains("ascii");
            if (recording.Signals[0].SampleCount < 60 && format is not ("csv" or "xdf"))
                recording.Warnings.Should().NotBeEmpty($"{length} bytes are left");
            for (int c = 0; c < recording.Signals.Count; c++)
            {
                int[] read = [.. recording.Read(c).SkipLast(isText ? 1 : 0).Select(value => (int)Math.Round(value))];
                read.Should().Equal(data[c][..read.Length], $"{length} bytes are left");
            }
        }
    }

    [Theory]
    [MemberData(nameof(AllFormats))]
    public void Random_damage_gives_a_typed_error_or_finite_samples_without_large_allocations(string format)
    {
        var sound = (TestFiles.Writers.GetValueOrDefault(format) ?? TestFiles.OtherWriters[format])(TestFiles.Noise(40, seed: 0));
        byte[] telling = [0, 1, 0x7F, 0x80, 0xFF, .. "9-,\"\n"u8];
        var random = new Random(2);
        int rounds = int.Parse(Environment.GetEnvironmentVariable("EEGFM_TEST_FUZZ_ROUNDS") ?? "250", provider: null),
            refused = 0;
        for (int round = 0; round < rounds; round++)
        {
            var files = sound.Select(file => (file.Name, Bytes: file.Bytes.ToArray())).ToArray();
            for (int hits = random.Next(1, 6); hits > 0; hits--)
            {
                byte[] victim = random.GetItems(files, 1)[0].Bytes;
                victim[random.Next(victim.Length)] =
                    random.Next(2) == 0 ? random.GetItems(telling, 1)[0] : (byte)random.Next(256);
            }

            long before = GC.GetAllocatedBytesForCurrentThread();
            try
            {
                var prepared = Recipe.Hear.Apply(
                    Recording.Open(Write(files)),
                    new() { System = format.StartsWith("egi", StringComparison.Ordinal) ? "egi32" : null }
                );
                prepared
                    .Read(0, (int)Math.Min(100, prepared.SampleCount))
                    .SelectMany(channel => channel)
                    .All(float.IsFinite)
                    .Should()
                    .BeTrue();
            }
            catch (EegDataException error) when (error.Message.Contains(_folder.Root))
            {
                refused++;
            }

            (GC.GetAllocatedBytesForCurrentThread() - before).Should().BeLessThan(50_000_000, $"round {round}");
        }

        // A checksum may well catch every damage.
        refused.Should().BeInRange(1, format.Contains("zip") ? rounds : rounds - 1);
    }

    private Recording? TryOpen((string, byte[])[] files)
    {
        try
        {
            return Recording.Open(Write(files));
        }
        catch (EegDataException error) when (error.Message.Contains(_folder.Root))
        {
            return null;
        }
    }

    private string Write((string Extension, byte[] Bytes)[] files) =>
        files
            .Select(file => _folder.Write($"запись [1.5] b{file.Extension.ToUpperInvariant()}", file.Bytes))
            .ToArray()[0]
            .Replace($"{Path.DirectorySeparatorChar}SIGNAL1.BIN", "");
}
