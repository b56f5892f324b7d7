using System.Numerics;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Formats;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Tests.Formats;

public sealed class PositionTests : IDisposable
{
    private static readonly Electrode[] Cap =
    [
        .. Samples.Montage("Fp1 Fp2 F7 F3 Fz F8 T7 C3 Cz C4 T8 P7 Pz P8 O1 O2").Select(channel => channel.Electrode),
    ];

    private static readonly Electrode[] Fiducials =
    [
        new("Nasion", new(0, 0.11, 0)),
        new("LPA", new(-0.08, 0, 0)),
        new("RPA", new(0.085, 0, 0)),
    ];

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(1, LengthUnit.Metre, true)]
    [InlineData(100, LengthUnit.Centimetre, false)]
    [InlineData(1000, LengthUnit.Millimetre, true)]
    [InlineData(1000, LengthUnit.Millimetre, false)]
    public void A_cap_in_any_pose_and_unit_comes_back_by_its_fiducials_or_its_names(
        float scale,
        LengthUnit unit,
        bool withFiducials
    )
    {
        var random = new Random((int)scale);
        float Any() => 6 * random.NextSingle() - 3;
        var pose =
            Matrix4x4.CreateFromYawPitchRoll(Any(), Any(), Any())
            * Matrix4x4.CreateTranslation(Any() / 10, Any() / 10, Any() / 10)
            * Matrix4x4.CreateScale(scale);
        Electrode[] written = withFiducials ? [.. Fiducials, .. Cap.Select(e => new Electrode($"my {e.Name}", e.Position))] : Cap;
        string path = _folder.Write(
            "cap.SFP",
            "My cap\n\n"
                + string.Concat(
                    written.Select(e =>
                    {
                        var moved = Vector3.Transform(new((float)e.Position.X, (float)e.Position.Y, (float)e.Position.Z), pose);
                        return FormattableString.Invariant($"{e.Name}\t{moved.X}\t{moved.Y}\t{moved.Z}\r\n").Replace('.', ',');
                    })
                )
        );

        var positions = PositionFile.Read(path);

        positions.Unit.Should().Be(unit);
        positions.Method.Should().Contain(withFiducials ? "fiducials" : "16 named sites");
        positions.Electrodes.Should().Equal(Cap, (read, original) => read.Position.DistanceTo(original.Position) < 1e-5);
    }

    [SkippableFact]
    public void Fiducials_give_the_head_frame_that_MNE_gives()
    {
        string path = Outside.Data("formats", "positions", "standard_1005.elc");
        var expected = Outside.PythonJson(
            """
            import mne
            montage = mne.channels.read_custom_montage(sys.argv[1], head_size=None)
            to_head = mne.channels.compute_native_head_t(montage)
            print(json.dumps({name: mne.transforms.apply_trans(to_head, p).tolist() for name, p in montage.get_positions()["ch_pos"].items()}))
            """,
            path
        );

        PositionFile
            .Read(path)
            .Electrodes.Select(e =>
                expected.As<double[]>(e.Name) is [var x, var y, var z] ? e.Position.DistanceTo(new(x, y, z)) : 1
            )
            .Should()
            .HaveCount(343)
            .And.OnlyContain(metres => metres < 1e-6);
    }

    [Fact]
    public void The_users_unit_replaces_the_inferred_one()
    {
        string path = _folder.Write("doll.sfp", "a 30 0 0\nb 0 30 0\n");

        FluentActions
            .Invoking(() => PositionFile.Read(path))
            .Should()
            .Throw<EegDataException>()
            .WithMessage("*doll.sfp*radius of 30*");
        var points = PositionFile.Read(path, LengthUnit.Millimetre).Points;
        points[0].Position.DistanceTo(points[1].Position).Should().BeApproximately(0.03 * Math.Sqrt(2), 1e-9);
    }

    [Theory]
    [InlineData("x.sfp", "Cz 0 0 9\nPz 0 -6\n", "line 2")]
    [InlineData("x.sfp", "Cz 0 0 9\nCz 0 -6 6\n", "\"Cz\" is listed twice")]
    [InlineData("x.elc", "NumberPositions= 3\nPositions\n0 0 90\nLabels\nCz\n", "NumberPositions is 3")]
    [InlineData("x.locs", "", "no electrode")]
    [InlineData("x.bvef", "<Electrodes><Electrode><Name>Cz</Name><Radius>1</Radius></Electrode></Electrodes>", "Theta of \"Cz\"")]
    public void A_damaged_file_is_named_with_its_cause(string name, string text, string cause) =>
        FluentActions
            .Invoking(() => PositionFile.Read(_folder.Write(name, text)))
            .Should()
            .Throw<EegDataException>()
            .WithMessage($"*{name}*{cause}*");

    [SkippableFact]
    public void The_users_position_wins_over_the_recordings_and_that_over_the_dictionarys()
    {
        var recording = Recording.Open(Outside.Data("formats", "fif", "bv_dig_raw.fif"));
        var mine = new HeadPosition(0, 0.1, 0.05);
        HeadPosition First(ChannelSelection selection) =>
            Recipe.Hear.Apply(recording, selection with { Only = ["Fp1"] }).Montage[0].Electrode.Position;

        First(new()).DistanceTo(new(-0.0374127, 0.1110214, 0.0498709)).Should().BeLessThan(1e-6);
        First(new() { IgnoreRecordedPositions = true }).Should().Be(Cap[0].Position);
        First(new() { Dictionary = ChannelDictionary.Default.WithElectrodes([new("Fp1", mine)]) }).Should().Be(mine);
        Recipe
            .Hear.Apply(recording)
            .Channels.Dropped.Select(d => d.Label)
            .Should()
            .Equal(["ECG", "HEOG", "VEOG"], "the file's type EEG does not outweigh such labels");
    }
}
