using System.IO.Compression;

namespace EegFoundation.Signals.Tests.Formats;

// Neuroscan, Persyst, EGI, FieldTrip and archives.
internal static partial class TestFiles
{
    /// <summary>The formats whose labels, units or events are of their own kind.</summary>
    public static readonly Dictionary<string, Func<int[][], (string Name, byte[] Bytes)[]>> OtherWriters = new()
    {
        ["egi raw"] = data => [(".raw", EgiRaw(data, segments: 0))],
        ["egi segments"] = data => [(".raw", EgiRaw(data, segments: 2))],
        ["egi mff"] = Mff,
        ["fieldtrip"] = data => [(".mat", FieldTrip(data))],
        ["array in mat"] = data =>
            [
                (
                    ".mat",
                    Mat(compress: false, ("X", Matrix(data)), ("fs", Numeric(Rate)), ("labels", Cell([.. Labels.Select(Chars)])))
                ),
            ],
        ["zip"] = data => [(".zip", Zip(("x.gdf", Gdf(data, version2: true))))],
    };

    public static byte[] Gzip(byte[] plain)
    {
        using var packed = new MemoryStream();
        using (var stream = new GZipStream(packed, CompressionLevel.Optimal))
            stream.Write(plain);
        return packed.ToArray();
    }

    public static byte[] Zip(params (string Name, byte[] Bytes)[] files)
    {
        using var packed = new MemoryStream();
        using (var archive = new ZipArchive(packed, ZipArchiveMode.Create))
        {
            foreach (var (name, bytes) in files)
            {
                using var entry = archive.CreateEntry(name).Open();
                entry.Write(bytes);
            }
        }

        return packed.ToArray();
    }

    /// <summary>
    /// A step is 0.5 µV about a baseline of 10. An event is a sample, a code, and a byte of the response and the marks.
    /// </summary>
    public static byte[] Cnt(
        int[][] data,
        bool wide,
        int? statedSamples = null,
        int run = 1,
        params (int Sample, int Code, int Flags)[] events
    )
    {
        int size = wide ? 4 : 2,
            start = 900 + 75 * data.Length;
        events = events.Length > 0 ? events : [(5, 7, 0)];
        var stored = Enumerable
            .Range(0, data[0].Length / run)
            .SelectMany(block => data.SelectMany(c => c.Skip(block * run).Take(run)));
        byte[] header = new byte[start];
        void Put(int at, object value) => Bytes(value).CopyTo(header, at);
        Put(0, "Version 3.0");
        Put(225, "03/04/21\0\012:30:05");
        Put(370, (short)data.Length);
        Put(376, (short)Rate);
        Put(864, statedSamples ?? data[0].Length);
        Put(886, start + size * data.Length * data[0].Length);
        Put(894, run == 1 ? 1 : run * size);
        foreach (var (c, label) in Labels.Index())
        {
            Put(900 + 75 * c, label);
            Put(900 + 75 * c + 19, Bytes(10f * c, 5f * c * c));
            Put(900 + 75 * c + 47, (short)10);
            Put(900 + 75 * c + 59, 204.8f);
            Put(900 + 75 * c + 71, 0.5f);
        }

        return Bytes(
            header,
            Bytes(stored.Select(v => wide ? 2 * v + 10 : (object)(short)(2 * v + 10))),
            Bytes((byte)2, 19 * events.Length, 0),
            Bytes(
                events.Select(e =>
                    Bytes((short)e.Code, (byte)0, (byte)e.Flags, start + (e.Sample + 1) * size * data.Length, new byte[11])
                )
            )
        );
    }

    /// <summary>The code DIN1 is set at sample 5. Continuous files have floats, and segmented ones steps of 0.5 µV.</summary>
    public static byte[] EgiRaw(int[][] data, int segments)
    {
        int length = data[0].Length / Math.Max(1, segments);
        byte[] Samples(int piece) =>
            Big(
                from i in Enumerable.Range(piece * length, length)
                from value in data.Select(channel => channel[i] * (segments > 0 ? 2 : 1)).Append(i == 5 ? 1 : 0)
                select segments > 0 ? (short)value : (object)(float)value
            );
        byte[] Shorts(params int[] values) => Big(values.Select(value => (object)(short)value));
        byte[] head = Bytes(Big(segments > 0 ? 3 : 4), Shorts(2021, 3, 4, 12, 30, 5), Big(250), Shorts(Rate, data.Length, 1));
        return segments == 0
            ? Bytes(head, Shorts(0, 0), Big(length), Shorts(1), "DIN1", Samples(0))
            : Bytes(
                Bytes(
                    head,
                    Shorts(12, 2048, 2),
                    (byte)2,
                    "go",
                    (byte)4,
                    "stop",
                    Shorts(segments),
                    Big(length),
                    Shorts(1),
                    "DIN1"
                ),
                Bytes(
                    Enumerable.Range(0, segments).Select(piece => Bytes(Shorts(2 - piece % 2), Big(9000 * piece), Samples(piece)))
                )
            );
    }

    /// <summary>
    /// Four blocks, of which the last follows a pause of 2 s, with the event stim at its sample 5. The gains are 0.5.
    /// </summary>
    private static (string, byte[])[] Mff(int[][] data)
    {
        int length = data[0].Length / 4,
            micros = 1_000_000 / Rate * length;
        byte[] Block(int block) =>
            Bytes(
                block is 1 or 2
                    ? 0
                    : Bytes(
                        1,
                        20 + 8 * data.Length,
                        4 * length * data.Length,
                        data.Length,
                        Bytes(data.Select((_, c) => (object)(4 * length * c))),
                        Bytes(data.Select(_ => (object)((Rate << 8) + 32))),
                        0
                    ),
                Bytes(data.SelectMany(channel => channel.Skip(block * length).Take(length)).Select(v => (object)(2f * v)))
            );
        static string Epoch(int from, int to, int first, int last) =>
            $"<epoch><beginTime>{from}</beginTime><endTime>{to}</endTime><firstBlock>{first}</firstBlock>"
                + $"<lastBlock>{last}</lastBlock></epoch>";
        static string Time(int micros) =>
            new DateTime(2021, 3, 4, 12, 30, 5)
                .AddMicroseconds(micros)
                .ToString("yyyy-MM-ddTHH:mm:ss.ffffff-04:00", provider: null);
        static (string, byte[]) Xml(string name, string root, string content) =>
            (
                $".mff/{name}.xml",
                Bytes($"""<?xml version="1.0"?><{root} xmlns="http://www.egi.com/{root}_mff">{content}</{root}>""")
            );
        string sensors = string.Concat(
            data.Select(
                (_, c) =>
                    $"<sensor><name/><number>{c + 1}</number><type>0</type><x>{6 * c - 6}</x><y>0</y><z>{(c == 1 ? 9 : 6.7)}</z>"
                        + "</sensor>"
            )
        );
        return
        [
            (".mff/signal1.bin", Bytes(Enumerable.Range(0, 4).Select(Block))),
            Xml("info", "fileInfo", $"<mffVersion>3</mffVersion><recordTime>{Time(0)}</recordTime>"),
            Xml(
                "info1",
                "dataInfo",
                "<generalInformation><fileDataType><EEG/></fileDataType></generalInformation><calibrations><calibration>"
                    + $"<type>GCAL</type><channels>{string.Concat(data.Select(_ => "<ch>0.5</ch>"))}</channels>"
                    + "</calibration></calibrations>"
            ),
            Xml("epochs", "epochs", Epoch(0, 3 * micros, 1, 3) + Epoch(3 * micros + 2_000_000, 4 * micros + 2_000_000, 4, 4)),
            Xml("sensorLayout", "sensorLayout", $"<name>Net</name><sensors>{sensors}</sensors>"),
            Xml("coordinates", "coordinates", $"<sensorLayout><sensors>{sensors}</sensors></sensorLayout>"),
            Xml(
                "Events_ECI",
                "eventTrack",
                $"<name>ECI</name><trackType>STIM</trackType><event><beginTime>{Time(3 * micros + 2_050_100)}</beginTime>"
                    + "<duration>1000</duration><code>stim</code>"
                    + "<keys><key><keyCode>cel#</keyCode><data>4</data></key></keys></event>"
            ),
        ];
    }

    private static (string, byte[])[] Persyst(int[][] data) =>
        [
            (
                ".lay",
                Text(
                    [
                        "[FileInfo]\nFile=x.dat\nFileType=Interleaved\nSamplingRate=100\nHeaderLength=0\nCalibration=0.5",
                        "WaveformCount=3\nDataType=7",
                        "[Patient]\nSex=m\nHand=r\nBirthDate=01/01/80\nTestDate=2021.03.04\nTestTime=12:30:05",
                        "[ChannelMap]",
                        .. Labels.Select((label, c) => $"{label}={c + 1}"),
                        "[Comments]",
                        "0.050,0.000,0,65542,spike, x=7",
                    ]
                )
            ),
            (".dat", Bytes(Frames(data).Select(v => (object)(2 * v)))),
        ];

    private static byte[] FieldTrip(int[][] data) =>
        Mat(
            compress: false,
            (
                "data",
                Struct(
                    ["label", "fsample", "trial", "trialinfo"],
                    Cell([.. Labels.Select(Chars)]),
                    Numeric(Rate),
                    Cell(Matrix(data), Matrix(data)),
                    Numeric(7, 8)
                )
            )
        );

    private static Func<string, byte[]> Matrix(int[][] data) =>
        Array(6, data[0].Length, Element(9, Bytes(Frames(data).Select(v => (object)(double)v))), rows: data.Length);

    private static Func<string, byte[]> Cell(params Func<string, byte[]>[] cells) =>
        Array(1, cells.Length, Bytes(cells.Select(cell => cell(""))));
}
