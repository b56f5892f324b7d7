using System.IO.Compression;
using System.Text;

namespace EegFoundation.Signals.Tests.Formats;

/// <summary>Writes one small recording in each format, from the formats' specifications: whole µV at 100 Hz, and the event 7 at sample 5.</summary>
internal static partial class TestFiles
{
    public const int Rate = 100;

    public static readonly string[] Labels = ["C3", "Cz", "C4"];

    public static readonly Dictionary<string, Func<int[][], (string Name, byte[] Bytes)[]>> Writers = new()
    {
        ["gdf 1"] = data => [(".gdf", Gdf(data, version2: false))],
        ["gdf 2"] = data => [(".gdf", Gdf(data, version2: true))],
        ["brainvision"] = data =>
            BrainVision(data, "BINARY", "MULTIPLEXED", Bytes(Frames(data).Select(v => (object)(short)(2 * v)))),
        ["brainvision vectorized"] = data =>
            BrainVision(data, "BINARY", "VECTORIZED", Bytes(data.SelectMany(c => c).Select(v => (object)(short)(2 * v)))),
        ["brainvision ascii"] = data =>
            BrainVision(
                data,
                "ASCII",
                "MULTIPLEXED",
                Text(Frames(data).Chunk(3).Select(row => string.Join(' ', row.Select(v => $"{2 * v},0"))))
            ),
        ["brainvision ascii vectorized"] = data =>
            BrainVision(data, "ASCII", "VECTORIZED", Text(data.Select(row => string.Join(' ', row.Select(v => 2 * v))))),
        ["eeglab"] = data => [(".set", Eeglab(data, Numeric(Frames(data).Select(v => (double)v)), compress: false))],
        ["eeglab compressed with fdt"] = data =>
            [
                (".set", Eeglab(data, Chars("old name.fdt"), compress: true)),
                (".fdt", Bytes(Frames(data).Select(v => (object)(float)v))),
            ],
        ["fif"] = data => [(".fif", Fif(data))],
        ["xdf"] = data => [(".xdf", Xdf(data, i => 50 + (double)i / Rate, markerTime: 50.05))],
        ["fif in gzip"] = data => [(".fif.gz", Gzip(Fif(data)))],
        ["cnt"] = data => [(".cnt", Cnt(data, wide: false))],
        ["cnt of 32 bits"] = data => [(".cnt", Cnt(data, wide: true))],
        ["persyst"] = Persyst,
        ["eeglab as mat"] = data => [(".mat", Eeglab(data, Numeric(Frames(data).Select(v => (double)v)), compress: false))],
        ["csv"] = data =>
            [
                (
                    ".csv",
                    Text(
                        Frames(data)
                            .Chunk(3)
                            .Select((row, i) => $"{i * 10},{string.Join(',', row)},{(i == 5 ? 7 : 0)}")
                            .Prepend("time (ms),C3,Cz,C4,Marker")
                    )
                ),
            ],
    };

    public static int[][] Noise(int samples, int seed) =>
        [.. Labels.Select((_, c) => Samples.Noise(samples, 10 * seed + c).Select(v => (int)v).ToArray())];

    public static byte[] Text(IEnumerable<string> lines) =>
        Encoding.UTF8.GetBytes(string.Concat(lines.Select(line => line + '\n')));

    /// <summary>Little-endian numbers, text and bytes, one after the other.</summary>
    public static byte[] Bytes(params IEnumerable<object> parts) =>
        [
            .. parts.SelectMany(part =>
                part switch
                {
                    byte value => [value],
                    short value => BitConverter.GetBytes(value),
                    int value => BitConverter.GetBytes(value),
                    long value => BitConverter.GetBytes(value),
                    float value => BitConverter.GetBytes(value),
                    double value => BitConverter.GetBytes(value),
                    string text => Encoding.UTF8.GetBytes(text),
                    _ => (byte[])part,
                }
            ),
        ];

    public static byte[] Gdf(int[][] data, bool version2, string[]? labels = null, params (int Sample, int Code)[] events)
    {
        (labels, events) = (labels ?? Labels, events.Length > 0 ? events : [(5, 7)]);
        int n = labels.Length;
        byte[] Each(Func<string, object> field) => Bytes(labels.Select(field));
        return Bytes(
            (version2 ? "GDF 2.20" : "GDF 1.25").PadRight(184, '\0'),
            version2 ? n + 1L : 256L * (n + 1),
            new byte[44],
            (long)data[0].Length,
            1,
            Rate,
            n,
            Each(label => label.PadRight(16)),
            new byte[80 * n],
            version2 ? Bytes(new byte[6 * n], Each(_ => (short)4275)) : Each(_ => "uV      "),
            Each(_ => -500.0),
            Each(_ => 500.0),
            Each(_ => version2 ? -1000.0 : (object)-1000L),
            Each(_ => version2 ? 1000.0 : (object)1000L),
            new byte[80 * n],
            Each(_ => 1),
            Each(_ => 3),
            new byte[32 * n],
            Bytes(Frames(data).Select(v => (object)(short)(2 * v))),
            version2 ? Bytes(1 + (events.Length << 8), (float)Rate) : Bytes(1 + (Rate << 8), events.Length),
            Bytes(events.Select(e => (object)(e.Sample + 1))),
            Bytes(events.Select(e => (object)(short)e.Code))
        );
    }

    /// <summary>The EEG's clock is 2 s behind the recorder's, on which the marker is stamped.</summary>
    public static byte[] Xdf(int[][] data, Func<int, double> timeOf, double markerTime, int statedRate = Rate)
    {
        string channels = string.Concat(
            Labels.Select(label => $"<channel><label>{label}</label><unit>microvolts</unit></channel>")
        );
        var samples = Frames(data)
            .Chunk(3)
            .Select((row, i) => Bytes((byte)8, timeOf(i) - 2, Bytes(row.Select(v => (object)(float)v))));
        return Bytes(
            "XDF:",
            Chunk(2, 1, Info("EEG", 3, statedRate, "float32", $"<desc><channels>{channels}</channels></desc>")),
            Chunk(2, 2, Info("Markers", 1, 0, "string")),
            Chunk(4, 1, 48.0, 2.0),
            Chunk(3, 2, (byte)1, (byte)1, (byte)8, markerTime, (byte)1, (byte)1, "7"),
            Bytes(samples.Chunk(16).Select(some => Chunk(3, 1, (byte)1, (byte)some.Length, Bytes(some))))
        );
    }

    public static byte[] Chunk(short tag, params object[] content) =>
        Bytes((byte)4, Bytes(content).Length + 2, tag, Bytes(content));

    public static string Info(string type, int count, int rate, string format, string more = "") =>
        $"<info><name>{type}</name><type>{type}</type><channel_count>{count}</channel_count><nominal_srate>{rate}</nominal_srate>"
            + $"<channel_format>{format}</channel_format>{more}</info>";

    public static byte[] Mat(bool compress, params (string Name, Func<string, byte[]> Value)[] variables)
    {
        static byte[] Deflate(byte[] plain)
        {
            using var packed = new MemoryStream();
            using (var stream = new ZLibStream(packed, CompressionLevel.Fastest))
                stream.Write(plain);
            return Bytes(15, packed.ToArray().Length, packed.ToArray());
        }

        return Bytes(
            "MATLAB 5.0".PadRight(124),
            (short)0x100,
            "IM",
            Bytes(variables.Select(v => compress ? Deflate(v.Value(v.Name)) : v.Value(v.Name)))
        );
    }

    public static Func<string, byte[]> Numeric(params IEnumerable<double> values) =>
        Array(6, values.Count(), Element(9, Bytes(values.Cast<object>())));

    private static Func<string, byte[]> Chars(string text) => Array(4, text.Length, Element(4, Encoding.Unicode.GetBytes(text)));

    private static Func<string, byte[]> Struct(string[] fields, params Func<string, byte[]>[] values) =>
        Array(
            2,
            values.Length / fields.Length,
            Bytes(
                5 + (4 << 16),
                16,
                Element(1, Bytes(fields.Select(f => f.PadRight(16, '\0')))),
                Bytes(values.Select(value => value("")))
            )
        );

    private static Func<string, byte[]> Array(int matlabClass, int count, byte[] body, int rows = 1) =>
        name =>
            Element(14, Bytes(Element(6, Bytes(matlabClass, 0)), Element(5, Bytes(rows, count)), Element(1, Bytes(name)), body));

    private static byte[] Element(int type, byte[] data) => Bytes(type, data.Length, data, new byte[(8 - data.Length % 8) % 8]);

    private static byte[] Eeglab(int[][] data, Func<string, byte[]> samples, bool compress) =>
        Mat(
            compress,
            (
                "EEG",
                Struct(
                    ["nbchan", "pnts", "trials", "srate", "chanlocs", "event", "data"],
                    Numeric(3),
                    Numeric(data[0].Length),
                    Numeric(1),
                    Numeric(Rate),
                    Struct(["labels"], [.. Labels.Select(Chars)]),
                    Struct(["type", "latency"], Numeric(7), Numeric(6)),
                    samples
                )
            )
        );

    private static (string, byte[])[] BrainVision(int[][] data, string format, string orientation, byte[] samples) =>
        [
            (
                ".vhdr",
                Text(
                    [
                        "Brain Vision Data Exchange Header File Version 1.0",
                        "[Common Infos]",
                        "DataFile=$b.eeg",
                        "MarkerFile=$b.vmrk",
                        $"DataFormat={format}",
                        $"DataOrientation={orientation}",
                        "NumberOfChannels=3",
                        $"DataPoints={data[0].Length}",
                        "SamplingInterval=10000",
                        "[Binary Infos]",
                        "BinaryFormat=INT_16",
                        "[Channel Infos]",
                        .. Labels.Select((label, c) => $"Ch{c + 1}={label},,0.5,µV"),
                    ]
                )
            ),
            (".vmrk", Text(["[Marker Infos]", "Mk1=Stimulus,7,6,0,0"])),
            (".eeg", samples),
        ];

    private static byte[] Fif(int[][] data)
    {
        static byte[] Tag(int kind, int type, byte[] content) => Bytes(Big(kind, type, content.Length, 0), content);
        static byte[] Block(int kind, params IEnumerable<object> tags) =>
            Bytes(Tag(104, 3, Big(kind)), Bytes(tags), Tag(105, 3, Big(kind)));
        var channels = Labels.Select(label =>
            Tag(203, 30, Bytes(Big(1, 1, 2, 0.5f, 2e-6f, 1), new byte[48], Big(107, 0), label.PadRight(16, '\0')))
        );
        return Bytes(
            Tag(100, 31, new byte[20]),
            Block(
                100,
                Block(101, Tag(200, 3, Big(3)), Tag(201, 4, Big((float)Rate)), Bytes(channels)),
                Block(3810, Tag(3568, 4, Big(3.05f)), Tag(3569, 4, Big(3.05f)), Tag(206, 10, Bytes("7"))),
                Block(
                    102,
                    Tag(208, 3, Big(3 * Rate)),
                    Bytes(Frames(data).Chunk(3 * 16).Select(some => Tag(300, 16, Big(some.Select(v => (object)(short)v)))))
                )
            )
        );
    }

    private static byte[] Big(params IEnumerable<object> numbers) =>
        Bytes(numbers.Select(number => Enumerable.Reverse(Bytes(number)).ToArray()));

    private static IEnumerable<int> Frames(int[][] data) =>
        Enumerable.Range(0, data[0].Length).SelectMany(i => data.Select(channel => channel[i]));
}
