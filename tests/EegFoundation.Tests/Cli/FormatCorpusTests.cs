using System.Text.Json;

namespace EegFoundation.Tests.Cli;

/// <summary>Compares <c>inspect --json</c> with the expected values of public files.</summary>
public class FormatCorpusTests : ToolTest
{
    private const double TimeTolerance = 2e-6;

    [SkippableTheory]
    [InlineData("edf")]
    [InlineData("bdf")]
    public void Every_file_gives_its_expected_values(string format)
    {
        string[] cases = Directory.GetFiles(Outside.Data("formats", format), "*.expected.json");

        cases.Should().NotBeEmpty();
        foreach (string path in cases)
        {
            var expected = JsonElement.Parse(File.ReadAllText(path));
            var actual = RunJson("inspect", Path.Combine(Path.GetDirectoryName(path)!, expected.As<string>("file")));
            using var scope = new FluentAssertions.Execution.AssertionScope(expected.As<string>("file"));
            foreach (string key in new[] { "kind", "start_time" }) actual.As<string>(key).Should().Be(expected.As<string>(key));
            foreach (string key in new[] { "sampling_rate_hz", "sample_count" }) actual.As<double?>(key).Should().Be(expected.As<double?>(key));
            foreach (var (ours, theirs) in Pairs(actual, expected, "channels")) CompareChannel(ours, theirs);
            foreach (var (ours, theirs) in Pairs(actual, expected, "segments")) CompareTimes(ours, theirs);
            CompareAnnotations(actual.GetProperty("annotations"), expected.GetProperty("annotations"));
            if (expected.GetProperty("triggers") is { ValueKind: JsonValueKind.Object } triggers) CompareTriggers(actual.GetProperty("triggers"), triggers);
        }
    }

    private static void CompareChannel(JsonElement ours, JsonElement theirs)
    {
        foreach (string key in new[] { "label", "unit" }) ours.As<string>(key).Should().Be(theirs.As<string>(key));
        foreach (string key in new[] { "sampling_rate_hz", "sample_count" }) ours.As<double>(key).Should().BeApproximately(theirs.As<double>(key), 1e-9);

        static double[] Values(JsonElement channel) => [channel.As<double>("mean"), channel.As<double>("std"), .. channel.As<double[]>("first")];
        double scale = Math.Abs(theirs.As<double>("mean")) + theirs.As<double>("std");
        Values(ours).Should().Equal(Values(theirs), (a, b) => Math.Abs(a - b) <= 1e-6 * (scale + Math.Abs(b)) + 1e-9);
    }

    private static void CompareAnnotations(JsonElement ours, JsonElement theirs)
    {
        ours.As<int>("count").Should().Be(theirs.As<int>("count"));
        foreach (var (a, b) in Pairs(ours, theirs, "first")) CompareTimes(a, b);
        Items(ours, "first").Select(e => e.As<string>("text")).Should().BeEquivalentTo(Items(theirs, "first").Select(e => e.As<string>("text")));
    }

    private static void CompareTriggers(JsonElement ours, JsonElement theirs)
    {
        ours.As<int>("count").Should().Be(theirs.As<int>("count"));
        foreach (var (a, b) in Pairs(ours, theirs, "first")) (a.As<double>("sample"), a.As<double>("value")).Should().Be((b.As<double>("sample"), b.As<double>("value")));
    }

    private static void CompareTimes(JsonElement ours, JsonElement theirs)
    {
        foreach (string key in new[] { "onset_s", "duration_s" }) ours.As<double>(key).Should().BeApproximately(theirs.As<double>(key), TimeTolerance);
    }

    private static IEnumerable<(JsonElement, JsonElement)> Pairs(JsonElement ours, JsonElement theirs, string key)
    {
        Items(ours, key).Length.Should().Be(Items(theirs, key).Length, key);
        return Items(ours, key).Zip(Items(theirs, key));
    }

    private static JsonElement[] Items(JsonElement owner, string key) => owner.As<JsonElement[]?>(key) ?? [];
}
