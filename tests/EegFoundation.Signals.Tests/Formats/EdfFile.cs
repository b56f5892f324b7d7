using System.Text;

namespace EegFoundation.Signals.Tests.Formats;

/// <summary>Builds EDF and BDF files field by field, including wrong ones, without the library's writer.</summary>
internal sealed record EdfFile(params EdfFile.Channel[] Channels)
{
    public bool Bdf { get; init; }

    public string Reserved { get; init; } = "";

    public string? StatedRecords { get; init; }

    public string RecordSeconds { get; init; } = "1";

    /// <summary>The bytes of each record's annotation signal, as Latin-1.</summary>
    public string[]? Annotations { get; init; }

    public byte[] ToBytes()
    {
        int width = Bdf ? 3 : 2,
            records = Channels[0].Digital.Length / Channels[0].PerRecord;
        Channel[] signals = Annotations is null ? Channels : [.. Channels, new("EDF Annotations", 30, [])];
        var text = new StringBuilder();
        void Put(object value, int bytes) => text.Append(FormattableString.Invariant($"{value}").PadRight(bytes));
        void PutEach(Func<Channel, object> field, int bytes) => Array.ForEach(signals, signal => Put(field(signal), bytes));

        Put(Bdf ? "\u00FFBIOSEMI" : "0", 168);
        Put("31.12.9923.59.58", 16);
        Put(256 * (signals.Length + 1), 8);
        Put(Reserved, 44);
        Put(StatedRecords ?? (object)records, 8);
        Put(RecordSeconds, 8);
        Put(signals.Length, 4);
        PutEach(s => s.Label, 16);
        PutEach(_ => "", 80);
        PutEach(s => s.Unit, 8);
        for (int limit = 0; limit < 4; limit++)
            PutEach(s => s.Limits.Split(' ')[limit], 8);
        PutEach(_ => "", 80);
        PutEach(s => s.PerRecord, 8);
        PutEach(_ => "", 32);

        for (int record = 0; record < records; record++)
        {
            foreach (int value in Channels.SelectMany(c => c.Digital.Skip(record * c.PerRecord).Take(c.PerRecord)))
                text.Append(Encoding.Latin1.GetString(BitConverter.GetBytes(value), 0, width));
            text.Append(Annotations?[record].PadRight(30 * width, '\0'));
        }

        return Encoding.Latin1.GetBytes(text.ToString());
    }

    /// <summary>By default a digital step is one unit.</summary>
    internal sealed record Channel(
        string Label,
        int PerRecord,
        int[] Digital,
        string Unit = "uV",
        string Limits = "-1000 1000 -1000 1000"
    )
    {
        public static Channel Noise(string label, int perRecord, int records, int seed = 0) =>
            new(label, perRecord, [.. Samples.Noise(perRecord * records, seed).Select(value => (int)value)]);
    }
}
