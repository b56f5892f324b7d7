using EegFoundation.Signals.Datasets;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Tests.Datasets;

public sealed class TaskTests : IDisposable
{
    private static readonly Dictionary<string, string> Hands = new() { ["T2"] = "right", ["T1"] = "left" };

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableFact]
    public void Workload_has_the_benchmarks_examples_and_folds()
    {
        var corpus = Corpus.Prepare([Outside.Data("data", "eegmat")], Recipe.Hear, _folder.Root).Corpus;
        var examples = EegTask.Named("workload").Examples(corpus);
        var (others, test) = examples.Fold(1);

        corpus.Montages.Should().ContainSingle().Which.Should().HaveCount(19);
        examples
            .Should()
            .HaveCount(720)
            .And.OnlyContain(e => e.Window.Recording.Source.EndsWith($"_{e.Target + 1}.edf") && e.Window.OnsetSeconds <= 56);
        test.Subjects.Should().Equal("Subject01", "Subject05", "Subject09", "Subject13", "Subject17", "Subject21");
        others.Should().HaveCount(540);
    }

    [SkippableFact]
    public void Motor_has_the_benchmarks_examples_and_folds()
    {
        var corpus = Corpus
            .Prepare([Outside.Data("data", "eegmmidb")], Recipe.Hear, _folder.Root, new() { Dataset = KnownDataset.Eegmmidb })
            .Corpus;
        var examples = EegTask.Named("motor").Examples(corpus);

        examples
            .Should()
            .HaveCount(270)
            .And.OnlyContain(e =>
                e.Window.Recording.Events.Any(marker =>
                    Math.Abs(marker.OnsetSeconds - e.Window.OnsetSeconds) < 0.003 && marker.Text == $"T{e.Target + 1}"
                )
            );
        examples.Fold(1).Test.Select(e => e.Window.Recording.Session).Distinct().Should().Equal("7", "8");
        examples.Fold(1).Test.Subjects.Should().HaveCount(3);
    }

    [Fact]
    public void Motor_leaves_out_the_runs_where_the_same_events_mean_other_movements()
    {
        foreach (string name in new[] { "S004R04.edf", "S004R05.edf" })
            Signals.Formats.EdfWriter.Write(Make(name, events: [new(1, 4, "T1")]), _folder[name]);
        var corpus = Corpus
            .Prepare([_folder.Root], Recipe.Hear, _folder["out"], new() { Dataset = KnownDataset.Eegmmidb })
            .Corpus;

        EegTask.Named("motor").Examples(corpus).Should().ContainSingle().Which.Window.Recording.Session.Should().Be("4");
        FluentActions
            .Invoking(() => EegTask.Named("workload").Examples(corpus))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*workload*eegmat*");
    }

    [Fact]
    public void Windows_are_cut_around_events_and_those_that_do_not_fit_are_reported()
    {
        var corpus = Prepared(
            Make("a", events: [new(0.2, 0, "T1"), new(2, 0, "T2"), new(3, 0, "T0"), new(5, 0, "T1"), new(7.5, 0, "T2")])
        );

        var examples = EegTask.FromEvents(Hands, -0.5, 1).Examples(corpus);

        examples
            .Select(e => (e.Window.OnsetSeconds, e.Window.DurationSeconds, e.Target))
            .Should()
            .Equal((1.5, 1.5, 1), (4.5, 1.5, 0));
        examples.Warnings.Should().ContainMatch("2 windows at events were left out*");
    }

    [Fact]
    public void Events_that_no_recording_has_are_an_error_that_lists_those_present() =>
        FluentActions
            .Invoking(() => EegTask.FromEvents(Hands, 0, 1).Examples(Prepared(Make("a", events: [new(1, 0, "769")]))))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*\"T1\"*present are \"769\"*");

    [Fact]
    public void A_table_labels_files_by_the_end_of_their_path_and_tells_what_is_unmatched()
    {
        var corpus = Prepared(
            Make("/data/ill/1.edf"),
            Make("/data/well/1.edf"),
            Make("/data/well/2.edf"),
            Make("/data/well/3.edf")
        );
        string table = _folder.Write(
            "labels.csv",
            "file,label,subject\nill\\1.edf,\"ill, mildly\",p\n./well/1,well,p\n2.edf,well,q\n9.edf,well,r\n"
        );

        var examples = EegTask.FromLabelTable(table, 4).Examples(corpus);

        examples
            .Select(e => (examples.Task.Classes[(int)e.Target], e.Subject))
            .Distinct()
            .Should()
            .Equal(("ill, mildly", "p"), ("well", "p"), ("well", "q"));
        examples.Should().HaveCount(6);
        examples.Warnings.Should().ContainMatch("*3.edf*").And.ContainMatch("*9.edf*");
    }

    [Theory]
    [InlineData("file\tlabel\n1.edf\t1\nx\t2\n", "*\"1.edf\"*could be*folder*")]
    [InlineData("file\tlabel\nx\t1\nx\t2\n", "*line 3*twice*")]
    [InlineData("file\tlabel\nx\t1,234\n", "*line 2*decimals or thousands*")]
    [InlineData("file\tlabel\nx\t\n", "*line 2*empty*")]
    [InlineData("path\tage\nx\t1\n", "*no header row*\"file\"*")]
    public void An_unclear_table_is_refused(string text, string message) =>
        FluentActions
            .Invoking(() =>
                EegTask.FromValueTable(_folder.Write("ages.tsv", text), 4).Examples(Prepared(Make("a/1.edf"), Make("b/1.edf")))
            )
            .Should()
            .Throw<EegDataException>()
            .WithMessage(message);

    [Fact]
    public void A_split_deals_whole_subjects_in_proportion_with_both_classes_in_each_part()
    {
        var corpus = Prepared([.. Enumerable.Range(0, 20).Select(i => Make($"{i}").WithSubject($"s{i / 2}"))]);
        string table = _folder.Write(
            "t.csv",
            "file,label\n" + string.Concat(Enumerable.Range(0, 20).Select(i => $"{i},{i / 10}\n"))
        );
        var examples = EegTask.FromLabelTable(table, 4).Examples(corpus);

        var splits = Enumerable.Range(0, 10).Select(seed => examples.SplitBySubject(3, 1, 1, seed)).ToArray();

        foreach (ExampleSet[] parts in splits.Select(split => new[] { split.Training, split.Validation!, split.Test! }))
        {
            parts.Select(part => part.Subjects.Count).Should().Equal(6, 2, 2);
            parts.SelectMany(part => part.Subjects).Should().OnlyHaveUniqueItems();
            parts.Should().OnlyContain(part => part.DistinctBy(example => example.Target).Count() == 2);
        }

        splits.DistinctBy(split => string.Concat(split.Test!.Subjects)).Should().HaveCountGreaterThan(3);
        examples.SplitBySubject(3, 1, 1, seed: 4).Test.Should().Equal(splits[4].Test);
    }

    [Fact]
    public void Splits_that_would_leak_or_starve_are_refused()
    {
        EegEvent[] events = [new(1, 0, "T1"), new(4, 0, "T2")];
        var examples = EegTask
            .FromEvents(Hands, 0, 1)
            .Examples(Prepared(Make("a", events).WithSubject("one"), Make("b", events).WithSubject("one")));

        examples
            .Invoking(e => e.SplitBySubject(4, 1, 0))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*needs 2 subjects*have 1*");
        examples.SplitByRecording(4, 1, 0).Validation.Should().HaveCount(2);
        FluentActions
            .Invoking(() => new DataSplit(examples.Subset(e => e.Target == 0), test: examples.Subset(e => e.Target == 1)))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*two parts*leak*");
    }

    private static Recording Make(string name, EegEvent[]? events = null) =>
        Recording.FromSamples(["Cz"], [Samples.Noise(1600, 0)], 200, events, name);

    private static Corpus Prepared(params Recording[] recordings) =>
        new(recordings.Select(recording => Recipe.Hear.Apply(recording)));
}
