using System.Runtime.InteropServices;
using System.Text;

namespace EegFoundation.Runtime;

/// <summary>Edits the symbol versions that a 64-bit little-endian ELF library asks for (its <c>.gnu.version_r</c> section).</summary>
internal sealed class ElfVersionNeeds(byte[] elf)
{
    private const uint SymbolSection = 11;
    private const uint VersionNeedsSection = 0x6FFFFFFE;
    private const uint SymbolVersionSection = 0x6FFFFFFF;
    private const int SymbolBytes = 24;

    /// <summary>
    /// Asks for an older version in place of one that a single symbol uses. False, with nothing changed, if the library does not
    /// need both versions or if any other symbol uses the newer: that one would end the process at its first call.
    /// </summary>
    public bool Lower(string symbol, string version, string older)
    {
        if (elf is not [0x7F, (byte)'E', (byte)'L', (byte)'F', 2, 1, ..])
            return false;
        if (Need(version) is not { } need || Need(older) is not { } model || !UsersOf(need).SequenceEqual([symbol]))
            return false;

        // An entry has the name's hash, flags, the number by which symbols refer to it, and the name.
        elf.AsSpan((int)model, 4).CopyTo(elf.AsSpan((int)need));
        elf.AsSpan((int)model + 8, 4).CopyTo(elf.AsSpan((int)need + 8));
        return true;
    }

    private long? Need(string version)
    {
        foreach (long section in Sections(VersionNeedsSection))
        {
            long library = Start(section);
            for (uint libraries = At<uint>(section + 0x2C); libraries > 0; libraries--, library += At<uint>(library + 12))
            {
                long need = library + At<uint>(library + 8);
                for (int needs = At<ushort>(library + 2); needs > 0; needs--, need += At<uint>(need + 12))
                {
                    if (Text(section, At<uint>(need + 8)) == version)
                        return need;
                }
            }
        }

        return null;
    }

    private IEnumerable<string> UsersOf(long need) =>
        from symbols in Sections(SymbolSection)
        from versions in Sections(SymbolVersionSection)
        from index in Enumerable.Range(0, (int)(At<long>(symbols + 0x20) / SymbolBytes))
        where At<ushort>(Start(versions) + 2 * index) == At<ushort>(need + 6)
        select Text(symbols, At<uint>(Start(symbols) + SymbolBytes * index));

    private IEnumerable<long> Sections(uint type) =>
        Enumerable.Range(0, At<ushort>(0x3C)).Select(index => Section(index)).Where(section => At<uint>(section + 4) == type);

    private long Section(long index) => At<long>(0x28) + index * At<ushort>(0x3A);

    private long Start(long section) => At<long>(section + 0x18);

    /// <summary>From the table of strings that a section is linked to.</summary>
    private string Text(long section, uint offset)
    {
        var rest = elf.AsSpan((int)(Start(Section(At<uint>(section + 0x28))) + offset));
        return Encoding.ASCII.GetString(rest[..rest.IndexOf((byte)0)]);
    }

    private T At<T>(long offset)
        where T : unmanaged => MemoryMarshal.Read<T>(elf.AsSpan(checked((int)offset)));
}
