using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Tests.Cli;

namespace EegFoundation.Tests.Runtime;

public class ThreadTests : ToolTest
{
    [Theory]
    [InlineData(0.02, false)]
    [InlineData(0.5, true)]
    [InlineData(-3, false)]
    public void A_machine_is_crowded_while_threads_wait_much_for_a_core(double secondsWaited, bool crowded)
    {
        var earlier = new Crowding(TimeSpan.FromSeconds(100), TimeSpan.FromSeconds(40));

        new Crowding(TimeSpan.FromSeconds(101), TimeSpan.FromSeconds(40 + secondsWaited))
            .IsCrowdedSince(earlier)
            .Should()
            .Be(crowded);
    }

    [SkippableFact]
    public void The_way_that_threads_wait_changes_no_result()
    {
        using var scope = NewDisposeScope();
        var (values, usual) = (randn(1 << 20), get_num_threads());
        set_num_threads(2);
        try
        {
            TorchThreads.Yield(true);
            Skip.IfNot(TorchThreads.AreYielding, "This libtorch has no GNU OpenMP, or its waiting is set.");
            float yielding = values.exp().sum().item<float>();
            TorchThreads.Yield(false);

            values.exp().sum().item<float>().Should().Be(yielding);
        }
        finally
        {
            set_num_threads(usual);
        }
    }

    [Fact]
    public void The_limit_binds_parallel_loops()
    {
        int running = 0,
            most = 0;
        Threads.Limit = 1;
        try
        {
            Workers.Run(8, _ =>
            {
                most = Math.Max(most, Interlocked.Increment(ref running));
                Thread.Sleep(10);
                Interlocked.Decrement(ref running);
            });
        }
        finally
        {
            Threads.Limit = null;
        }

        most.Should().Be(1);
        Run("channels", "--threads", "0", "Cz").Error.Should().Contain("--threads must be a whole number from 1");
    }

    /// <summary>DOTNET_PROCESSOR_COUNT sets the figure that .NET otherwise takes from a container's limit.</summary>
    [Theory]
    [InlineData("2", "--threads 1")]
    [InlineData("1", "--device cpu")]
    public void Libtorch_keeps_to_the_flag_and_to_the_cores_of_a_container(string cores, string flags)
    {
        var (_, output, error) = Outside.Run(
            "dotnet",
            [Tool, "doctor", "--model", "eegnet", .. flags.Split(' ')],
            ("OMP_NUM_THREADS", "2"),
            ("DOTNET_PROCESSOR_COUNT", cores)
        );

        output.Should().Contain("threads: 1", error);
    }
}
