using System.Text.Json;
using EegFoundation.Signals.Channels;

namespace EegFoundation.Signals.Tests.Channels;

public class InterpolationTests
{
    [SkippableTheory]
    [InlineData("spline", 1e-4)]
    [InlineData("MNE", 2e-3)]
    public void Weights_equal_those_with_which_MNE_interpolates_bad_channels(string method, double tolerance)
    {
        HeadPosition[] places =
        [
            .. Samples.Montage(Samples.Clinical + " AF3 CP4 Oz TP9").Select(channel => channel.Electrode.Position),
        ];
        var theirs = Outside.PythonJson(
            """
            import mne, numpy as np
            mne.set_log_level("ERROR")
            places = {str(i): list(place.values()) for i, place in enumerate(json.loads(sys.argv[1]))}
            raw = mne.io.RawArray(np.eye(23)[:, :19], mne.create_info(list(places), 100, "eeg"))
            raw.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"))
            raw.info["bads"] = list(places)[19:]
            raw.interpolate_bads(origin=(0, 0.015, 0.04), method={"eeg": sys.argv[2]})
            print(json.dumps({"weights": raw.get_data()[19:].flatten().tolist()}))
            """,
            JsonSerializer.Serialize(places),
            method
        );

        double[][] ours =
            method == "spline"
                ? SignalInterpolation.SphericalSplines(places[..19], places[19..])
                : SignalInterpolation.FieldMapping(places[..19], places[19..]);

        Samples
            .LargestDifference([.. ours.SelectMany(row => row).Select(weight => (float)weight)], theirs.As<float[]>("weights"))
            .Should()
            .BeLessThan(tolerance);
    }

    [Fact]
    public void Splines_keep_a_constant_and_work_from_one_place_or_from_two_that_coincide()
    {
        HeadPosition[] places = [.. Samples.Montage("C3 Cz Oz").Select(channel => channel.Electrode.Position)];

        foreach (HeadPosition[] known in (HeadPosition[][])[places[..1], [places[0], places[0]], places])
            SignalInterpolation.SphericalSplines(known, places).Should().OnlyContain(row => Math.Abs(row.Sum() - 1) < 1e-9);
    }
}
