using System.Text;
using EegFoundation.Runtime;
using EegFoundation.Tests.Cli;

namespace EegFoundation.Tests.Runtime;

/// <summary>
/// An older libstdc++ is played by a private copy of the system's in which the later versions have other names.
/// </summary>
public class LoaderTests : ToolTest
{
    private const string Wait = "_ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE";

    private static byte[] Library()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "Only Linux has the fix.");
        return File.ReadAllBytes(LoaderFix.FindBesideApplication(LoaderFix.FileName)!);
    }

    [SkippableFact]
    public void Mending_changes_two_entries_and_leaves_alone_a_version_that_other_symbols_use()
    {
        byte[] original = Library(),
            mended = [.. original];

        new ElfVersionNeeds(mended).Lower(Wait, "GLIBCXX_9.9", "GLIBCXX_3.4").Should().BeFalse();
        new ElfVersionNeeds(mended).Lower("_ZNSt18condition_variableC1Ev", "GLIBCXX_3.4.11", "GLIBCXX_3.4").Should().BeFalse();
        LoaderFix.Mend("not a library"u8.ToArray()).Should().BeFalse();
        mended.AsSpan().SequenceEqual(original).Should().BeTrue();
        LoaderFix.Mend(mended).Should().BeTrue();

        // An entry has 16 bytes, and begins with the ELF hash of the version's name.
        int[] changed =
        [
            .. Enumerable.Range(0, original.Length).Where(i => original[i] != mended[i]).Select(i => i / 4 * 4).Distinct(),
        ];
        changed.Should().HaveCount(4);
        new[] { changed[0], changed[2] }
            .Select(entry => (BitConverter.ToUInt32(original, entry), BitConverter.ToUInt32(mended, entry)))
            .Should()
            .BeEquivalentTo([(Hash("GLIBCXX_3.4.32"), Hash("GLIBCXX_3.4")), (Hash("GLIBCXX_3.4.30"), Hash("GLIBCXX_3.4.11"))]);
    }

    [SkippableFact]
    public void With_the_libstdcxx_of_RHEL_9_a_model_trains_and_no_file_is_left()
    {
        string temporary = Directory.CreateDirectory(Folder["tmp"]).FullName;

        // Binding every symbol at once shows that none is missing.
        var (exitCode, output, error) = RunWithVersionsUpTo(29, ("TMPDIR", temporary), ("LD_BIND_NOW", "1"));

        exitCode.Should().Be(0, error);
        output.Should().Contain("through the loader fix").And.Contain("steps are sound");
        Directory.GetFiles(temporary, "*.so").Should().BeEmpty();
    }

    [SkippableTheory]
    [InlineData(28, "0", "*libstdc++.so.6 lacks the version GLIBCXX_3.4.29*GCC 11*")]
    [InlineData(29, "1", "*libstdc++.so.6 lacks the version GLIBCXX_3.4.3?*EEGFM_DISABLE_LOADER_FIX*")]
    public void What_still_fails_names_the_version_and_the_remedy(int last, string optOut, string message)
    {
        var (exitCode, output, error) = RunWithVersionsUpTo(last, ("EEGFM_DISABLE_LOADER_FIX", optOut));

        exitCode.Should().Be(1, error);
        error.Should().Match(message).And.NotContain("   at ");
        output.Should().Contain("processor").And.NotContain("TorchSharp");
    }

    [Theory]
    [InlineData(
        "/lib64/libm.so.6: version `GLIBC_2.29' not found (required by /a/libtorch_cpu.so)",
        "/lib64/libm.so.6 *GLIBC_2.29*container*"
    )]
    [InlineData("/tmp/eegfm-1.so: failed to map segment from shared object", "*failed to map segment*TMPDIR*")]
    public void RHEL_8_and_a_folder_without_the_right_to_execute_get_their_own_remedies(string refusal, string message) =>
        LoadFailure.OnLinux($"Unable to load shared library:\n{refusal}\n", fixIsOff: false).Should().Match(message);

    private static uint Hash(string name) =>
        name.Aggregate(0u, (hash, letter) =>
            (hash << 4) + letter is var sum ? (sum ^ ((sum & 0xF0000000) >> 24)) & 0x0FFFFFFF : 0
        );

    private (int ExitCode, string Output, string Error) RunWithVersionsUpTo(int last, params (string, string)[] environment)
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "Only Linux has the fix.");
        string mapped = File.ReadLines("/proc/self/maps").First(line => line.Contains("/libstdc++.so"));
        string library = Encoding.Latin1.GetString(File.ReadAllBytes(mapped[mapped.IndexOf('/')..]));
        for (int version = last + 1; version < 40; version++)
            library = library.Replace($"GLIBCXX_3.4.{version}\0", $"GLIBCXX_0.0.{version}\0", StringComparison.Ordinal);
        Folder.Write("old/libstdc++.so.6", Encoding.Latin1.GetBytes(library));

        // This system's ICU and MPI may want those versions too. After a failure TorchSharp would copy libtorch out of the NuGet
        // cache.
        return Outside.Run(
            "dotnet",
            [Tool, "doctor", "--model", "eegnet", "--device", "cpu"],
            [
                ("LD_LIBRARY_PATH", Folder["old"]),
                ("DOTNET_SYSTEM_GLOBALIZATION_INVARIANT", "1"),
                ("EEGFM_MPI", "off"),
                ("NUGET_PACKAGES", Folder["old"]),
                .. environment,
            ]
        );
    }
}
