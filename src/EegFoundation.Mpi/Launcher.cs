using System.Globalization;

namespace EegFoundation.Mpi;

/// <summary>What a launcher tells its processes through their environment.</summary>
/// <param name="Ranks">How many it started.</param>
/// <param name="Libraries">The MPI libraries that can work under it, the likeliest first.</param>
internal sealed record Launcher(int Ranks, string[] Libraries)
{
    public const string LibraryVariable = "EEGFM_MPI";

    public static readonly string[] OpenMpi = ["libmpi.so.40", "libmpi.40.dylib"];

    // MVAPICH, Intel MPI and Cray's MPI have MPICH's ABI.
    public static readonly string[] Mpich = ["libmpich.so.12", "libmpi.so.12", "libmpi_cray.so.12", "libmpi.12.dylib"];

    /// <summary>
    /// Whether it is <c>srun</c> without a PMI plugin. Only an MPI that is linked with Slurm's own library can then join the
    /// tasks. Open MPI is not tried unless the user names it, as it would end the process where it cannot.
    /// </summary>
    public bool IsPlainSrun { get; init; }

    /// <summary>Null where there is no launcher, it started one process, or the user has turned MPI off.</summary>
    /// <param name="environment">Gives a variable.</param>
    /// <param name="atTerminal">Whether the process has a terminal for its input or its errors.</param>
    public static Launcher? Find(Func<string, string?> environment, bool atTerminal = false)
    {
        int? Number(string name) => NumberIn(environment, name);

        // The shell of "srun --pty" is one of the step's tasks, but the others will never run what is typed into it.
        bool typed = atTerminal && environment("SLURM_PTY_PORT") is not null;
        Launcher? found =
            Number("OMPI_COMM_WORLD_SIZE") is { } ranks ? new(ranks, OpenMpi)
            : typed ? null
            : Number("PMI_SIZE") is { } size ? new(size, [.. Mpich, .. OpenMpi])
            : Number("SLURM_STEP_NUM_TASKS") is not { } tasks ? null
            : Number("PMIX_RANK") is not null ? new(tasks, [.. OpenMpi, .. Mpich])
            : new(tasks, Mpich) { IsPlainSrun = true };
        return environment(LibraryVariable) switch
        {
            _ when found is not { Ranks: > 1 } => null,
            "off" => null,
            { Length: > 0 } library => found with { Libraries = [library] },
            _ => found,
        };
    }

    /// <summary>Null unless the ranks leave processors unused that Slurm's job has for its tasks.</summary>
    public static string? WarnOfCores(Func<string, string?> environment, int cores, int ranks) =>
        NumberIn(environment, "SLURM_CPUS_PER_TASK") is { } asked
        && cores < asked
        && cores * ranks < asked * (NumberIn(environment, "SLURM_NTASKS") ?? 1)
            ? $"The job has {asked} CPUs for each task, but this one may use {cores}. Give srun --cpus-per-task={asked}, "
                + "which Slurm 22.05 and 23.02 do not pass on from sbatch, or give mpirun --bind-to none."
            : null;

    public string NoLibrary() =>
        IsPlainSrun
            ? Unjoined($"none of {string.Join(", ", Libraries)} can be loaded")
            : $"An MPI launcher started this process, but none of {string.Join(", ", Libraries)} can be loaded. Load the "
                + $"cluster's MPI module, or set {LibraryVariable} to the library's path, "
                + "or to off if the processes are separate jobs.";

    public string OtherSize(string library, int size) =>
        IsPlainSrun
            ? Unjoined($"{library} sees {size}")
            : $"The launcher started {Ranks} ranks, but {library} sees {size}: they belong to different MPIs. "
                + $"Set {LibraryVariable} to the launcher's own library.";

    private static int? NumberIn(Func<string, string?> environment, string name) =>
        int.TryParse(environment(name), CultureInfo.InvariantCulture, out int value) ? value : null;

    private string Unjoined(string cause) =>
        $"srun started {Ranks} tasks without an MPI plugin, and {cause}. Load the cluster's MPI module and use srun --mpi=pmix "
        + "for Open MPI or --mpi=pmi2 for MPICH (srun --mpi=list shows them). "
        + $"Set {LibraryVariable}=off if the tasks are separate jobs.";
}
