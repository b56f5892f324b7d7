using System.Runtime.InteropServices;
using EegFoundation.Signals;

namespace EegFoundation.Mpi;

/// <summary>
/// The few calls of the system's MPI that we need, on its world communicator. Open MPI's handles are addresses of its symbols and
/// MPICH's are fixed integers; both travel in a register of pointer size. MPI's default is to abort the job on an error.
/// </summary>
internal sealed unsafe class MpiLibrary
{
    private const int ThreadSerialized = 2;

    private readonly nint _library;
    private readonly nint _world;
    private readonly nint _float;
    private readonly nint _byte;
    private readonly nint _sum;
    private readonly nint _inPlace;

    public MpiLibrary(Launcher launcher)
    {
        Name = FirstThatLoads(launcher.Libraries) ?? throw new EegDataException(launcher.NoLibrary());
        _library = NativeLibrary.Load(Name);
        if (!NativeLibrary.TryGetExport(_library, "MPI_Init_thread", out _))
            throw new EegDataException($"{Name} is no MPI library. Set {Launcher.LibraryVariable} to the path of libmpi.");
        (_world, _float, _byte, _sum, _inPlace) = NativeLibrary.TryGetExport(_library, "ompi_mpi_comm_world", out nint world)
            ? (world, Export("ompi_mpi_float"), Export("ompi_mpi_byte"), Export("ompi_mpi_op_sum"), (nint)1)
            : (0x44000000, 0x4c00040a, 0x4c00010d, 0x58000003, -1);

        // Training runs on a thread of its own.
        int provided;
        Check(((delegate* unmanaged<nint, nint, int, int*, int>)Export("MPI_Init_thread"))(0, 0, ThreadSerialized, &provided));
        if (provided < ThreadSerialized)
            throw new EegDataException($"{Name} was built without MPI_THREAD_SERIALIZED. Use an MPI that supports threads.");
        (Rank, Size) = (Ask("MPI_Comm_rank"), Ask("MPI_Comm_size"));
    }

    public string Name { get; }

    public int Rank { get; }

    public int Size { get; }

    /// <summary>The first line of what the library says of itself, which it tells without being started.</summary>
    public static string Describe(string name)
    {
        const int LongestDescription = 8192;
        if (!NativeLibrary.TryGetExport(NativeLibrary.Load(name), "MPI_Get_library_version", out nint describe))
            return "no MPI library";
        byte* text = stackalloc byte[LongestDescription];
        int length = 0;
        ((delegate* unmanaged<byte*, int*, int>)describe)(text, &length);
        return string.Join(
            ' ',
            Marshal.PtrToStringUTF8((nint)text)!.Split('\n', ',')[0].Split(['\t', ' '], StringSplitOptions.RemoveEmptyEntries)
        );
    }

    public static string? FirstThatLoads(IEnumerable<string> names)
    {
        KeepSignalHandlers();
        return names.FirstOrDefault(name => NativeLibrary.TryLoad(name, out _));
    }

    public void Sum(Span<float> values)
    {
        var allReduce = (delegate* unmanaged<nint, float*, int, nint, nint, nint, int>)Export("MPI_Allreduce");
        fixed (float* first = values)
            Check(allReduce(_inPlace, first, values.Length, _float, _sum, _world));
    }

    public void Broadcast(Span<byte> bytes)
    {
        const int Root = 0;
        var broadcast = (delegate* unmanaged<byte*, int, nint, int, nint, int>)Export("MPI_Bcast");
        fixed (byte* first = bytes)
            Check(broadcast(first, bytes.Length, _byte, Root, _world));
    }

    /// <summary>Every rank's bytes, of the given lengths, one after the other.</summary>
    public byte[] Gather(ReadOnlySpan<byte> own, int[] lengths)
    {
        var gather = (delegate* unmanaged<byte*, int, nint, byte*, int*, int*, nint, nint, int>)Export("MPI_Allgatherv");
        int total = 0;
        int[] starts = [.. lengths.Select(length => (total = checked(total + length)) - length)];
        byte[] all = new byte[total];
        if (total == 0)
            return all;
        fixed (
            byte* sent = own,
                received = all
        )
        fixed (
            int* counts = lengths,
                offsets = starts
        )
        {
            Check(gather(sent, own.Length, _byte, received, counts, offsets, _byte, _world));
        }

        return all;
    }

    public void Abort(int exitCode) => Check(((delegate* unmanaged<nint, int, int>)Export("MPI_Abort"))(_world, exitCode));

    public void Finish() => Check(((delegate* unmanaged<int>)Export("MPI_Finalize"))());

    /// <summary>UCX, under many an MPI, would take over the signals that .NET turns into exceptions. It reads the native environment.</summary>
    private static void KeepSignalHandlers()
    {
        if (
            !OperatingSystem.IsLinux()
            || !NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "setenv", out nint setenv)
        )
        {
            return;
        }

        fixed (
            byte* name = "UCX_ERROR_SIGNALS\0"u8,
                none = "\0"u8
        )
        {
            ((delegate* unmanaged<byte*, byte*, int, int>)setenv)(name, none, 0);
        }
    }

    private int Ask(string function)
    {
        int answer;
        Check(((delegate* unmanaged<nint, int*, int>)Export(function))(_world, &answer));
        return answer;
    }

    private nint Export(string symbol) => NativeLibrary.GetExport(_library, symbol);

    private void Check(int status)
    {
        if (status != 0)
            throw new EegDataException($"{Name} failed with MPI error {status}. See the launcher's output, and resume the run.");
    }
}
