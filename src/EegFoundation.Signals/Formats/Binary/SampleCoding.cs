using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace EegFoundation.Signals.Formats.Binary;

internal enum SampleType
{
    Int8,
    UInt8,
    Int16,
    UInt16,
    Int24,
    UInt24,
    Int32,
    UInt32,
    Int64,
    UInt64,
    Float32,
    Float64,

    /// <summary>BioSemi's triggers: the low 16 of 24 bits. The high byte is the amplifier's state.</summary>
    StatusWord,
}

/// <summary>How stored numbers become values.</summary>
internal readonly record struct SampleCoding(SampleType Type, double Gain = 1, double Offset = 0, bool BigEndian = false)
{
    public int Bytes =>
        Type switch
        {
            SampleType.Int8 or SampleType.UInt8 => 1,
            SampleType.Int16 or SampleType.UInt16 => 2,
            SampleType.Int24 or SampleType.UInt24 or SampleType.StatusWord => 3,
            SampleType.Int32 or SampleType.UInt32 or SampleType.Float32 => 4,
            _ => 8,
        };

    /// <summary>The coding that maps a digital range onto a physical one.</summary>
    public static SampleCoding Calibrated(
        SampleType type,
        double physicalMin,
        double physicalMax,
        double digitalMin,
        double digitalMax
    )
    {
        double gain = (physicalMax - physicalMin) / (digitalMax - digitalMin);
        return new(type, gain, physicalMin - gain * digitalMin);
    }

    public (float Low, float High) Limits(double digitalMin, double digitalMax) =>
        (Math.Min(Calibrate(digitalMin), Calibrate(digitalMax)), Math.Max(Calibrate(digitalMin), Calibrate(digitalMax)));

    /// <summary>Decodes one value from every <paramref name="stride"/> bytes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Decode(ReadOnlySpan<byte> bytes, int stride, Span<float> values)
    {
        // The commonest codings get loops without a branch.
        if (this is { Type: SampleType.Int16, BigEndian: false })
        {
            for (int i = stride == sizeof(short) ? DecodeVectors(bytes, values) : 0; i < values.Length; i++)
                values[i] = Calibrate(BinaryPrimitives.ReadInt16LittleEndian(bytes[(i * stride)..]));
        }
        else if (this is { Type: SampleType.Int24, BigEndian: false })
        {
            for (int i = 0, at = 0; i < values.Length; i++, at += stride)
                values[i] = Calibrate(BinaryPrimitives.ReadUInt16LittleEndian(bytes[at..]) | ((sbyte)bytes[at + 2] << 16));
        }
        else if (this is { Type: SampleType.Float32, BigEndian: false })
        {
            for (int i = 0; i < values.Length; i++)
                values[i] = Calibrate(BinaryPrimitives.ReadSingleLittleEndian(bytes[(i * stride)..]));
        }
        else
        {
            for (int i = 0; i < values.Length; i++)
                values[i] = Calibrate(Stored(bytes[(i * stride)..]));
        }
    }

    /// <summary>The number at the start of the bytes, without calibration.</summary>
    public double Stored(ReadOnlySpan<byte> bytes)
    {
        int size = Bytes,
            spare = 64 - 8 * size;
        ulong bits = 0;
        for (int i = 0; i < size; i++)
            bits = (bits << 8) | bytes[BigEndian ? i : size - 1 - i];
        return Type switch
        {
            SampleType.Float32 => BitConverter.UInt32BitsToSingle((uint)bits),
            SampleType.Float64 => BitConverter.UInt64BitsToDouble(bits),
            SampleType.StatusWord => bits & 0xFFFF,
            SampleType.Int8 or SampleType.Int16 or SampleType.Int24 or SampleType.Int32 or SampleType.Int64 => (double)(
                (long)(bits << spare) >> spare
            ),
            _ => bits,
        };
    }

    /// <summary>Decodes the 16-bit values that fill whole vectors, and tells how many those are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int DecodeVectors(ReadOnlySpan<byte> bytes, Span<float> values)
    {
        var stored = MemoryMarshal.Cast<byte, Vector<short>>(bytes[..(values.Length * sizeof(short))]);
        var decoded = MemoryMarshal.Cast<float, Vector<float>>(values);
        for (int i = 0; i < stored.Length; i++)
        {
            decoded[2 * i] = Calibrate(Vector.ConvertToSingle(Vector.WidenLower(stored[i])));
            decoded[2 * i + 1] = Calibrate(Vector.ConvertToSingle(Vector.WidenUpper(stored[i])));
        }

        return stored.Length * Vector<short>.Count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<float> Calibrate(Vector<float> stored) =>
        Vector.Narrow(
            Vector.WidenLower(stored) * Gain + new Vector<double>(Offset),
            Vector.WidenUpper(stored) * Gain + new Vector<double>(Offset)
        );

    private float Calibrate(double stored) => (float)(stored * Gain + Offset);
}
