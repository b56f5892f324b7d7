using System.Runtime.InteropServices;
using System.Text;

namespace EegFoundation.Runtime;

/// <summary>Edits the symbol versions that a 64-bit little-endian ELF library asks for (its <c>.gnu.version_r</c> section).</summary>
internal static class ElfVersionNeeds
{
    private const uint VersionNeedsSection = 0x6FFFFFFE;
    private const byte WeakFlag = 2;

    /// <summary>Marks the need for a version as weak, so that the system's loader goes on without it. False if there is no such need.</summary>
    public static bool Weaken(byte[] elf, string version)
    {
        if (elf is not [0x7F, (byte)'E', (byte)'L', (byte)'F', 2, 1, ..])
            return false;
        T At<T>(long offset)
            where T : unmanaged => MemoryMarshal.Read<T>(elf.AsSpan(checked((int)offset)));
        long Section(long index) => At<long>(0x28) + index * At<ushort>(0x3A);
        byte[] name = Encoding.ASCII.GetBytes(version + '\0');

        foreach (
            long section in Enumerable
                .Range(0, At<ushort>(0x3C))
                .Select(i => Section(i))
                .Where(s => At<uint>(s + 4) == VersionNeedsSection)
        )
        {
            long strings = At<long>(Section(At<uint>(section + 0x28)) + 0x18);
            long library = At<long>(section + 0x18);
            for (uint libraries = At<uint>(section + 0x2C); libraries > 0; libraries--, library += At<uint>(library + 12))
            {
                long need = library + At<uint>(library + 8);
                for (int needs = At<ushort>(library + 2); needs > 0; needs--, need += At<uint>(need + 12))
                {
                    if (!elf.AsSpan((int)(strings + At<uint>(need + 8))).StartsWith(name))
                        continue;
                    elf[need + 4] |= WeakFlag;
                    return true;
                }
            }
        }

        return false;
    }
}
