using System.Globalization;

namespace EegFoundation.Mpi;

/// <summary>What a launcher tells its processes through their environment.</summary>
/// <param name="Ranks">How many it started.</param>
/// <param name="Libraries">The MPI libraries that can work under it, the likeliest first.</param>
internal sealed record Launcher(int Ranks, string[] Libraries)
{
    public const string LibraryVariable = "EEGFM_MPI";

    private static readonly string[] OpenMpi = ["libmpi.so.40", "libmpi.40.dylib"];

    // MVAPICH, Intel MPI and Cray's MPI have MPICH's ABI.
    private static readonly string[] Mpich = ["libmpich.so.12", "libmpi.so.12", "libmpi.12.dylib"];

    /// <summary>Null where there is no launcher, it started one process, or the user has turned MPI off.</summary>
    public static Launcher? Find(Func<string, string?> environment)
    {
        int? Number(string name) => int.TryParse(environment(name), CultureInfo.InvariantCulture, out int value) ? value : null;
        Launcher? found =
            Number("OMPI_COMM_WORLD_SIZE") is { } ranks ? new(ranks, OpenMpi)
            : Number("PMI_SIZE") is { } size ? new(size, [.. Mpich, .. OpenMpi])
            : Number("PMIX_RANK") is not null && Number("SLURM_STEP_NUM_TASKS") is { } tasks ? new(tasks, [.. OpenMpi, .. Mpich])
            : null;
        return environment(LibraryVariable) switch
        {
            _ when found is not { Ranks: > 1 } => null,
            "off" => null,
            { Length: > 0 } library => found with { Libraries = [library] },
            _ => found,
        };
    }
}
