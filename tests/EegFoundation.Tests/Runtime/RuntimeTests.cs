using EegFoundation.Runtime;

namespace EegFoundation.Tests.Runtime;

public class RuntimeTests : TorchTest
{
    [SkippableFact]
    public void Mending_sets_the_weak_flag_of_one_version_and_nothing_else()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "Only Linux has the library.");
        byte[] original = File.ReadAllBytes(LoaderFix.FindBesideApplication(LoaderFix.FileName)!),
            mended = [.. original];

        ElfVersionNeeds.Weaken(mended, "GLIBCXX_9.9").Should().BeFalse();
        ElfVersionNeeds.Weaken("not a library"u8.ToArray(), LoaderFix.UnusedVersion).Should().BeFalse();
        ElfVersionNeeds.Weaken(mended, LoaderFix.UnusedVersion).Should().BeTrue();

        // The entry begins with the ELF hash of the version's name, four bytes before its flags.
        int changed = Enumerable.Range(0, original.Length).Single(i => original[i] != mended[i]);
        (original[changed], mended[changed], BitConverter.ToUInt32(mended, changed - 4))
            .Should()
            .Be(((byte)0, (byte)2, 0x0297F842u));
    }

    [SkippableFact]
    public void The_tool_needs_the_fix_exactly_where_a_mended_copy_is_in_use()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "Only Linux has the fix.");
        using (var model = EegModel.Create(Small))
            model.Save(Folder["model"]);
        bool isMended = File.ReadLines("/proc/self/maps").Any(line => line.Contains("/eegfm-") && line.Contains(".so"));
        string[] inspect = [Path.Combine(AppContext.BaseDirectory, "eegfm.dll"), "inspect", Folder["model"]];
        string temporary = Directory.CreateDirectory(Folder["tmp"]).FullName;

        Outside.Run("dotnet", inspect, ("TMPDIR", temporary)).ExitCode.Should().Be(0);
        Directory.GetFiles(temporary, "*.so").Should().BeEmpty();
        var optedOut = Outside.Run("dotnet", inspect, ("EEGFM_DISABLE_LOADER_FIX", "1"));
        (optedOut.ExitCode, optedOut.Error.Contains("libtorch could not be loaded"))
            .Should()
            .Be(isMended ? (1, true) : (0, false), optedOut.Error);
    }

    [SkippableFact]
    public void Auto_takes_bfloat16_where_the_kernel_reports_it_and_falls_back_to_the_CPU()
    {
        Skip.If(!OperatingSystem.IsLinux() || cuda.is_available(), "It needs Linux without a GPU.");

        Backend
            .Select()
            .ToString()
            .Should()
            .Be(File.ReadAllText("/proc/cpuinfo").Contains("avx512_bf16") ? "cpu, bf16" : "cpu, fp32");
        FluentActions
            .Invoking(() => Backend.Select(DeviceChoice.Cuda))
            .Should()
            .Throw<ArgumentException>()
            .WithMessage("*cuda is not available*TorchBackend=cuda*");
    }
}
