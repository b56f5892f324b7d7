using System.Text;
using System.Text.RegularExpressions;
using EegFoundation.Signals.Channels;

namespace EegFoundation.Signals.Tests.Channels;

public class DictionaryTests
{
    private static readonly ChannelDictionary Default = ChannelDictionary.Default;

    [Fact]
    public void It_has_at_least_the_papers_number_of_names() =>
        ChannelDictionary
            .Systems.SelectMany(ChannelDictionary.ElectrodesOf)
            .DistinctBy(electrode => electrode.Name.ToUpperInvariant())
            .Should()
            .HaveCountGreaterThanOrEqualTo(1132);

    [Fact]
    public void Every_system_lies_on_one_head_in_metres()
    {
        var centre = new HeadPosition(0, 0.015, 0.04);
        ChannelDictionary
            .Systems.SelectMany(ChannelDictionary.ElectrodesOf)
            .Should()
            .OnlyContain(electrode =>
                electrode.Position.DistanceTo(centre) > 0.07 && electrode.Position.DistanceTo(centre) < 0.125
            );
    }

    [Fact]
    public void Cz_is_on_top_the_nose_in_front_and_odd_numbers_left()
    {
        var standard = ChannelDictionary.ElectrodesOf("10-5");
        standard.MaxBy(e => e.Position.Z)!.Position.DistanceTo(At("Cz")).Should().BeLessThan(0.04);
        At("Fpz").Y.Should().BeGreaterThan(0.1);
        At("Oz").Y.Should().BeLessThan(-0.07);
        foreach (var electrode in standard)
        {
            if (Regex.Match(electrode.Name, @"\d+") is { Success: true } number)
                (electrode.Position.X < 0).Should().Be(number.Value[^1] % 2 == 1, electrode.Name);
            else
                electrode.Position.X.Should().BeApproximately(0, 0.005, electrode.Name);
        }
    }

    // None of these pairs is a landmark of the generator's fit.
    [Theory]
    [InlineData("egi128", "E36=C3 E104=C4 E24=F3 E70=O1 E33=F7 E58=P7")]
    [InlineData("egi256", "E59=C3 E183=C4 E36=F3 E87=P3 E116=O1")]
    [InlineData("egi256-csd", "E59=C3 E183=C4 E116=O1")]
    [InlineData("egi64", "E20=C3 E50=C4")]
    [InlineData("egi32", "E5=C3 E6=C4")]
    [InlineData("biosemi128", "A1=Cz A19=Pz A23=Oz C21=Fz C17=Fpz D19=C3 D23=T7")]
    [InlineData("biosemi64", "A1=Fp1 A13=C3 B16=Cz")]
    [InlineData("easycap-m10", "1=Cz 14=Pz")]
    [InlineData("mgh70", "EEG001=Fp1")]
    [InlineData("alphabetic", "D3=FC3 E4=CP4")]
    public void Sites_of_other_systems_lie_near_their_twins(string system, string twins)
    {
        foreach (string[] pair in twins.Split(' ').Select(twin => twin.Split('=')))
            At(pair[0], system).DistanceTo(At(pair[1])).Should().BeLessThan(0.016, pair[0]);
    }

    [Fact]
    public void A_Berlin_name_lies_between_its_four_neighbours() =>
        "FC3 FC1 C3 C1"
            .Split(' ')
            .Select(name => At(name).DistanceTo(At("CFC3")))
            .Should()
            .OnlyContain(d => d > 0.015 && d < 0.032);

    [Theory]
    [InlineData("A", 32, "Status", "biosemi32", "A1")]
    [InlineData("AB", 32, "EXG1", "biosemi64", "A1")]
    [InlineData("ABCD", 32, "M1 M2", "biosemi128", "C3")]
    [InlineData("ABCDE", 32, "EXG1", "biosemi160", "E21")]
    [InlineData("ABCDEFGH", 32, "Status", "biosemi256", "F3")]
    [InlineData("E", 32, "Cz", "egi32", "E1")]
    [InlineData("E", 64, "VREF", "egi64", "E21")]
    [InlineData("E", 124, "Cz", "egi128", "E21")]
    [InlineData("E", 257, "ECG", "egi256", "E21")]
    public void The_whole_label_set_tells_the_system(string banks, int perBank, string others, string system, string probe)
    {
        var matches = Default.Resolve([.. Banks(banks, perBank), .. others.Split(' ')]);

        matches.Take(banks.Length * perBank).Should().OnlyContain(match => match.Electrode != null);
        matches.Single(match => match.Label == probe).Electrode!.Position.Should().Be(At(probe, system));
    }

    [Theory]
    [InlineData("A", 16)]
    [InlineData("E", 21)]
    [InlineData("ABCDEFGHI", 16)]
    public void Labels_that_fit_several_systems_get_no_position(string banks, int perBank)
    {
        var first = Default.Resolve(Banks(banks, perBank))[0];

        first.Electrode.Should().BeNull();
        first.CandidateSystems.Should().HaveCountGreaterThan(1);
        first.Problem.Should().Contain("ambiguous");
    }

    [Fact]
    public void A_stray_label_does_not_cast_doubt_on_a_ten_twenty_set()
    {
        var matches = Default.Resolve("Fp1 Cz C3 A1 E21".Split(' '));

        matches.Take(4).Select(match => match.Electrode!.Position).Should().Equal(At("Fp1"), At("Cz"), At("C3"), At("A1"));
        matches[4].CandidateSystems.Should().Contain(["egi128", "egi256"]);
    }

    [Fact]
    public void E1_and_E2_of_a_sleep_montage_are_the_eyes() =>
        Default
            .Resolve("F4-M1 C4-M1 E1-M2 E2-M2".Split(' '))
            .Select(match => match.Kind)
            .Should()
            .Equal(ChannelKind.Eeg, ChannelKind.Eeg, ChannelKind.Eog, ChannelKind.Eog);

    [Fact]
    public void Users_positions_and_aliases_override_a_copy()
    {
        var mine = new HeadPosition(-0.07, 0.01, 0.05);
        var extended = Default.WithElectrodes([new("T3", mine), new("E21", mine), new("Ear L", mine)]).WithAlias("X1", "Pz");

        extended
            .Resolve(["EEG T7-REF", "E21", "ear l", "X1-T3"])
            .Select(m => m.Electrode!.Position)
            .Should()
            .Equal(mine, mine, mine, At("Pz"));
        At("T7").Should().NotBe(mine);
    }

    [Theory]
    [InlineData("utf-8", "name\tx_m\ty_m\tz_m\nÖ1\t0.01\t-0.02\t0.1\n")]
    [InlineData("latin1", "name|x_m|y_m|z_m\nÖ1|0.01|-0.02|0.1")]
    [InlineData("utf-16", "My cap\r\n\r\nName;X_m;Y_m;Z_m;\r\n\"Ö1\"; 0,01;-0,02;0,100;\r\n;;;;\r\n")]
    [InlineData("utf-8", "z_m,name,y_m,x_m,electrode\r1E-1,Ö1,\u22120.02,.01,\r,X,,,Cz")]
    public void A_table_reads_alike_however_it_was_saved(string encodingName, string text)
    {
        using var folder = new TempFolder();
        var encoding = Encoding.GetEncoding(encodingName);
        string path = folder.Write("cap.csv", [.. encoding.GetPreamble(), .. encoding.GetBytes(text)]);

        Default.WithTable(path).Resolve(["Ö1"])[0].Electrode!.Position.Should().Be(new HeadPosition(0.01, -0.02, 0.1));
    }

    [Theory]
    [InlineData("name,x_m,y_m,z_m\nA,10,20,90\n", "*line 2*in metres*")]
    [InlineData("name,x_m,y_m,z_m\nA,0,0,high\n", "*line 2*\"high\"*not a number*")]
    [InlineData("name,x_m,y_m,z_m\nA,0,01,0,02,0,1\n", "*line 2*more cells*")]
    [InlineData("name,electrode\nA,Cz\na,Pz\n", "*line 3*twice*")]
    [InlineData("name,electrode\nA,Nowhere\n", "*line 2*no known electrode*")]
    [InlineData("name,x,y,z\nA,0,0,0.1\n", "*x_m*")]
    public void A_bad_table_is_refused_with_its_name_and_cause(string latin1, string message)
    {
        using var folder = new TempFolder();
        string path = folder.Write("cap.csv", Encoding.Latin1.GetBytes(latin1));

        Default.Invoking(d => d.WithTable(path)).Should().Throw<EegDataException>().WithMessage($"*cap.csv{message}");
    }

    [SkippableFact]
    public void The_committed_tables_are_what_the_generator_writes()
    {
        using var folder = new TempFolder();
        string committed = Path.Combine(Outside.Repository, "data-dictionary");
        Outside.Python(Path.Combine(committed, "generate.py"), folder.Root);

        File.ReadAllText(folder["aliases.tsv"]).Should().Be(File.ReadAllText(Path.Combine(committed, "aliases.tsv")));
        var rows = TextTable.Read(folder["electrodes.tsv"], "system").Rows;
        var electrodes = ChannelDictionary.Systems.SelectMany(ChannelDictionary.ElectrodesOf).ToArray();
        rows.Select(row => row.Text("name")).Should().Equal(electrodes.Select(electrode => electrode.Name));
        rows.Zip(electrodes, (row, e) => e.Position.DistanceTo(new(row.Number("x_m"), row.Number("y_m"), row.Number("z_m"))))
            .Max()
            .Should()
            .BeLessThan(2e-4);
    }

    private static HeadPosition At(string name, string system = "10-5") => Default.Resolve([name], system)[0].Electrode!.Position;

    private static IEnumerable<string> Banks(string banks, int perBank) =>
        banks.SelectMany(bank => Enumerable.Range(1, perBank).Select(i => $"{bank}{i}"));
}
