using System.Text.Json;

namespace EegFoundation.Tests.Cli;

/// <summary>Compares <c>inspect --json</c> with the expected values of public files.</summary>
public class FormatCorpusTests : ToolTest
{
    [SkippableTheory]
    [InlineData("edf")]
    [InlineData("bdf")]
    [InlineData("gdf")]
    [InlineData("brainvision")]
    [InlineData("eeglab")]
    [InlineData("fif")]
    [InlineData("xdf")]
    [InlineData("bids")]
    [InlineData("positions")]
    public void Every_file_gives_its_expected_values(string format)
    {
        string[] cases = Directory.GetFiles(Outside.Data("formats", format), "*.expected.json", SearchOption.AllDirectories);

        cases.Should().NotBeEmpty();
        foreach (string path in cases)
        {
            var expected = JsonElement.Parse(File.ReadAllText(path));
            var actual = RunJson("inspect", Path.Combine(Path.GetDirectoryName(path)!, expected.As<string>("file")));
            using var scope = new FluentAssertions.Execution.AssertionScope(expected.As<string>("file"));
            actual.As<string>("kind").Should().Be(expected.As<string>("kind"));
            ComparePositions(actual.GetProperty("positions"), expected.GetProperty("positions"));
            if (format == "positions")
                continue;

            actual.As<string>("start_time").Should().Be(expected.As<string>("start_time"));
            actual
                .As<Dictionary<string, double>?>("epochs")
                .Should()
                .BeEquivalentTo(expected.As<Dictionary<string, double>?>("epochs"));
            foreach (string key in new[] { "sampling_rate_hz", "sample_count" })
                actual.As<double?>(key).Should().Be(expected.As<double?>(key));
            foreach (var (ours, theirs) in Pairs(actual, expected, "channels"))
                CompareChannel(ours, theirs);
            if (format != "xdf")
            {
                foreach (var (ours, theirs) in Pairs(actual, expected, "segments"))
                    CompareTimes(ours, theirs, 2e-6);
            }

            foreach (var (ours, theirs) in Pairs(actual, expected, "streams"))
                CompareStream(ours, theirs);
            CompareAnnotations(
                actual.GetProperty("annotations"),
                expected.GetProperty("annotations"),
                format == "xdf" ? 1e-3 : 2e-6
            );
            if (expected.GetProperty("triggers") is { ValueKind: JsonValueKind.Object } triggers)
                CompareTriggers(actual.GetProperty("triggers"), triggers);
        }
    }

    private static void ComparePositions(JsonElement ours, JsonElement theirs)
    {
        ours.ValueKind.Should().Be(theirs.ValueKind, "positions are where the file has some");
        if (ours.ValueKind == JsonValueKind.Null || theirs.ValueKind == JsonValueKind.Null)
            return;
        ours.As<int>("count").Should().Be(theirs.As<int>("count"));
        ours.As<string>("file_unit").Should().Be(theirs.As<string>("file_unit"));
        ours.As<string[]>("file_fields").Should().Equal(theirs.As<string[]>("file_fields"));
        foreach (var (a, b) in Pairs(ours, theirs, "points"))
        {
            a.As<string>("label").Should().Be(b.As<string>("label"));
            a.As<double[]>("file").Should().Equal(b.As<double[]>("file"), (x, y) => Math.Abs(x - y) <= 1e-6 * Math.Abs(y) + 1e-9);
        }

        // Frames differ by a shift and a tilt, so directions are compared about each set's own middle.
        var pairs = Pairs(ours, theirs, "points").Where(pair => pair.Item2.As<double[]?>("mne_m") is not null).ToArray();
        if (pairs.Length < 5)
            return;
        for (int axis = 0; axis < 3; axis++)
        {
            MathNet
                .Numerics.Statistics.Correlation.Pearson(
                    pairs.Select(p => p.Item1.As<double[]>("position_m")[axis]),
                    pairs.Select(p => p.Item2.As<double[]>("mne_m")[axis])
                )
                .Should()
                .BeGreaterThan(0.9, $"axis {axis} should point as MNE's does");
        }
    }

    private static void CompareChannel(JsonElement ours, JsonElement theirs)
    {
        foreach (string key in new[] { "label", "unit" })
            ours.As<string>(key).Should().Be(theirs.As<string>(key));
        foreach (string key in new[] { "sampling_rate_hz", "sample_count" })
            ours.As<double>(key).Should().BeApproximately(theirs.As<double>(key), 1e-9);
        if (theirs.As<long>("sample_count") == 0)
            return;

        static double[] Values(JsonElement channel) =>
            [channel.As<double>("mean"), channel.As<double>("std"), .. channel.As<double[]>("first")];
        double scale = Math.Abs(theirs.As<double>("mean")) + theirs.As<double>("std");
        Values(ours).Should().Equal(Values(theirs), (a, b) => Math.Abs(a - b) <= 1e-6 * (scale + Math.Abs(b)) + 1e-9);
    }

    private static void CompareStream(JsonElement ours, JsonElement theirs)
    {
        const string Span = "first_last_synchronised_s";
        foreach (string key in new[] { "name", "type" })
            ours.As<string>(key).Should().Be(theirs.As<string>(key));
        foreach (string key in new[] { "channel_count", "nominal_rate_hz", "sample_count" })
            ours.As<double>(key).Should().Be(theirs.As<double>(key));
        (ours.As<double[]?>(Span) ?? []).Should().Equal(theirs.As<double[]?>(Span) ?? [], (a, b) => Math.Abs(a - b) < 1e-3);
    }

    private static void CompareAnnotations(JsonElement ours, JsonElement theirs, double tolerance)
    {
        ours.As<int>("count").Should().Be(theirs.As<int>("count"));
        foreach (var (a, b) in Pairs(ours, theirs, "first"))
            CompareTimes(a, b, tolerance);
        Items(ours, "first")
            .Select(e => e.As<string>("text"))
            .Should()
            .BeEquivalentTo(Items(theirs, "first").Select(e => e.As<string>("text")));
    }

    private static void CompareTriggers(JsonElement ours, JsonElement theirs)
    {
        ours.As<int>("count").Should().Be(theirs.As<int>("count"));
        foreach (var (a, b) in Pairs(ours, theirs, "first"))
            (a.As<double>("sample"), a.As<double>("value")).Should().Be((b.As<double>("sample"), b.As<double>("value")));
    }

    private static void CompareTimes(JsonElement ours, JsonElement theirs, double tolerance)
    {
        foreach (string key in new[] { "onset_s", "duration_s" })
            ours.As<double>(key).Should().BeApproximately(theirs.As<double>(key), tolerance);
    }

    private static IEnumerable<(JsonElement, JsonElement)> Pairs(JsonElement ours, JsonElement theirs, string key)
    {
        Items(ours, key).Length.Should().Be(Items(theirs, key).Length, key);
        return Items(ours, key).Zip(Items(theirs, key));
    }

    private static JsonElement[] Items(JsonElement owner, string key) => owner.As<JsonElement[]?>(key) ?? [];
}
