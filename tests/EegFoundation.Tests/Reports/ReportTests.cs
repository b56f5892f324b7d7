using System.Text;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using EegFoundation.Reports;
using EegFoundation.Signals;
using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;
using EegFoundation.Tests.Cli;
using SkiaSharp;

namespace EegFoundation.Tests.Reports;

public partial class ReportTests : ToolTest
{
    private const string Markup = "<b x=\"'\">&";

    [Fact]
    public void Users_text_stays_text_in_pages_and_drawings()
    {
        var plain = Samples.Simulate(0);
        var recording = Recording
            .FromSamples(
                ["C3", "Cz", "C4"],
                [.. plain.Signals.Select((_, signal) => plain.Read(signal))],
                250,
                [new EegEvent(1, 0, Markup)],
                $"{Markup}.edf"
            )
            .WithSubject(Markup);
        var page = Report.OfCorpus(new([Recipe.Hear.Apply(recording)]));
        var figure = Figures.Confusion(
            [
                [1, 2],
                [3, 4],
            ],
            [Markup, "a\0\u001b\ud800"],
            Markup
        );
        page.AddFigure(figure);

        page.ToHtml().Should().NotContain("<b ").And.Contain("&lt;b x=&quot;&#39;&quot;&gt;&amp;");
        var drawing = XDocument.Parse(figure.ToSvg());
        drawing.Descendants().Should().NotContain(element => element.Name.LocalName == "b");
        TextsOf(drawing).Should().Contain([Markup, "1", "2", "3", "4"]);
    }

    [Fact]
    public void A_scalp_map_has_the_right_hemisphere_on_the_right_and_the_nose_on_top()
    {
        var montage = Samples.Montage(Samples.Clinical);

        using var image = SKBitmap.Decode(
            Figures.ScalpMap(montage, [.. montage.Select(channel => channel.Name == "F4" ? 1.0 : 0)], "").ToPng()
        );

        // The scale at the right edge is yellow too.
        var yellow = (
            from x in Enumerable.Range(0, image.Width * 3 / 4)
            from y in Enumerable.Range(0, image.Height)
            where image.GetPixel(x, y) is { Red: > 200, Green: > 200, Blue: < 80 }
            select (X: (double)x / image.Width, Y: (double)y / image.Height)
        ).ToArray();
        yellow.Average(pixel => pixel.X).Should().BeInRange(0.48, 0.7);
        yellow.Average(pixel => pixel.Y).Should().BeInRange(0.2, 0.45);
    }

    [Fact]
    public void The_map_of_embeddings_keeps_the_distances_within_a_plane()
    {
        (float A, float B)[] plane = [(3, 0), (-3, 0), (0, 1), (0, -1)];

        var (points, shares) = Figures.PrincipalComponents([.. plane.Select(p => new[] { 0.6f * p.A + 7, p.B, 0.8f * p.A })]);

        points
            .Select(point => (Math.Round(Math.Abs(point.X), 4), Math.Round(Math.Abs(point.Y), 4)))
            .Should()
            .Equal((3, 0), (3, 0), (0, 1), (0, 1));
        shares[0].Should().BeApproximately(0.9, 1e-5);
    }

    [Theory]
    [InlineData("hear-tiny", "hear", "Channel attention")]
    [InlineData("eeg-x", "eeg-x", "Similarity of location embeddings")]
    [InlineData("unieeg", "unieeg", "Original, masked and rebuilt image")]
    public void A_runs_page_has_its_papers_figure_and_needs_no_other_file(string model, string recipe, string figure)
    {
        Succeed("prepare", Samples.WriteEdf(Folder.Root, 0), "--recipe", recipe, "--out", Folder["shards"]);
        Succeed("pretrain", "--model", model, "--data", Folder["shards"], "--steps", "2", "--out", Folder["run"]);

        Succeed("report", Folder["run"], "--data", Folder["shards"], "--out", Folder["page.html"]);

        string page = File.ReadAllText(Folder["page.html"]);
        page.Should().ContainAll("Loss curves", "Map of the embeddings", figure).And.NotContainAny("href=", "<script", "src=\"h");
        Drawings(page).Should().HaveCount(3).And.OnlyContain(drawing => TextsOf(drawing).Length > 3);
    }

    [Theory]
    [InlineData("", "Confusion matrix")]
    [InlineData("--segment", "Detected against true events")]
    public void A_tuned_models_page_has_its_scores_under_a_warning_of_leakage(string flag, string figure)
    {
        Succeed("prepare", Samples.WriteEdf(Folder.Root, 0), "--recipe", "eegnet", "--out", Folder["shards"]);
        Succeed([
            "finetune",
            "--model",
            "eegnet",
            "--data",
            Folder["shards"],
            "--events",
            "left,right",
            "--window",
            "2",
            "--steps",
            "2",
            "--out",
            Folder["run"],
            .. flag.Split(' ', StringSplitOptions.RemoveEmptyEntries),
        ]);

        Report
            .OfRun(Folder["run"], Corpus.Open(Folder["shards"]))
            .ToHtml()
            .Should()
            .ContainAll("macro_f1", "the scores are too high", figure);
    }

    [Fact]
    public void A_log_may_end_in_half_a_line_but_not_be_damaged()
    {
        const string Line = """{"step":1,"stage":"s","loss":3,"a":1,"b":2,"learning_rate":0.1}""";
        Folder.Write("run/metrics.jsonl", $"{Line}\n{{\"step\":2,\"st");
        RunLog.Read(Folder["run"]).Should().ContainSingle().Which.Terms.Should().Equal("a", "b");
        Folder.Write("run/metrics.jsonl", """{"a":1,"loss":3,"b":2,"stage":"s","step":7}""");
        RunLog.Read(Folder["run"]).Should().ContainSingle().Which.Terms.Should().BeEmpty();

        Folder.Write("run/metrics.jsonl", $"{Line}\nnonsense\n{Line}\n");

        FluentActions
            .Invoking(() => Figures.LossCurves(Folder["run"]))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*metrics.jsonl, line 2 is damaged*");
    }

    [Fact]
    public void The_READMEs_program_is_the_quickstart_sample() =>
        File.ReadAllText(Path.Combine(Outside.Repository, "README.md"))
            .Split("```csharp\n")
            .Skip(1)
            .Select(block => block.Split("```")[0])
            .Should()
            .Equal(File.ReadAllText(Path.Combine(Outside.Repository, "samples/Quickstart/Program.cs")));

    private static string[] TextsOf(XDocument drawing) =>
        [.. drawing.Descendants().Where(element => element.Name.LocalName == "text").Select(text => text.Value.Trim())];

    private static IEnumerable<XDocument> Drawings(string page) =>
        EmbeddedSvg()
            .Matches(page)
            .Select(match => XDocument.Parse(Encoding.UTF8.GetString(Convert.FromBase64String(match.Groups[1].Value))));

    [GeneratedRegex("src=\"data:image/svg\\+xml;base64,([^\"]+)")]
    private static partial Regex EmbeddedSvg();
}
