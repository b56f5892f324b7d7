using System.Buffers.Binary;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Formats.Positions;
using EegFoundation.Signals.Recordings;

namespace EegFoundation.Signals.Formats.Fif;

/// <summary>A FIF channel record: scan and logical number, kind, range, calibration, coil, location, unit, its multiplier, name.</summary>
internal sealed class FifChannel(byte[] record, string? longName)
{
    public const int Bytes = 96;

    public string Name { get; } = longName ?? TextFile.DecodeField(record.AsSpan(80, 16));

    public double Calibration => Float(16);

    /// <summary>Raw samples are scaled by the range too; epochs are not.</summary>
    public double Gain => Float(12) * Calibration;

    public ChannelKind Kind =>
        Int(8) switch
        {
            2 => ChannelKind.Eeg,
            3 => ChannelKind.Trigger,
            202 => ChannelKind.Eog,
            302 => ChannelKind.Emg,
            402 => ChannelKind.Ecg,
            _ => ChannelKind.Other,
        };

    public string? Unit =>
        Kind == ChannelKind.Trigger
            ? Signal.Code
            : Int(72) switch
            {
                107 => "V",
                112 => "T",
                201 => "T/m",
                _ => null,
            };

    public FilePoint Point => FilePoint.Cartesian(Name, Float(24), Float(28), Float(32));

    /// <summary>A digitised point, if it is one of the three cardinal ones: kind 1, then its number, then x, y and z.</summary>
    public static FilePoint? Fiducial(byte[] point)
    {
        float Axis(int i) => BinaryPrimitives.ReadSingleBigEndian(point.AsSpan(8 + 4 * i));
        return point is [0, 0, 0, 1, 0, 0, 0, >= 1 and <= 3 and var which, ..] && point.Length == 20
            ? FilePoint.Cartesian(
                which switch
                {
                    1 => "LPA",
                    2 => "Nasion",
                    _ => "RPA",
                },
                Axis(0),
                Axis(1),
                Axis(2)
            )
            : null;
    }

    private int Int(int at) => BinaryPrimitives.ReadInt32BigEndian(record.AsSpan(at));

    private float Float(int at) => BinaryPrimitives.ReadSingleBigEndian(record.AsSpan(at));
}
