using System.Text.RegularExpressions;

namespace EegFoundation.Tests;

public class LayeringTests
{
    [Theory]
    [InlineData(
        "EegFoundation.Signals",
        "Basics,Kernels,Files,Parallelism Channels Recordings,Formats Preprocessing Cleaning,TaskSwitches Shards Corpora,Tasks,Loading,PublicData Simulation"
    )]
    [InlineData(
        "EegFoundation",
        "Runtime Checkpoints,Graphs Layers Cleaning Tokenizers Encoders Objectives Heads,Pretraining Training Evaluation Segmentation Families FineTuning,FrontDoor Exporting Views Importing,Streaming,Benchmarking"
    )]
    [InlineData("EegFoundation.Decoding", "Numerics Evaluation Views Layouts Fitting Decoders")]
    public void References_run_one_way(string project, string layers)
    {
        var rank = layers
            .Split(' ')
            .SelectMany((peers, index) => peers.Split(',').Select(folder => (folder, index)))
            .ToDictionary();

        // Four folders share the namespace Datasets.
        int RankOf(string name) => rank.GetValueOrDefault(name == "Datasets" ? "Corpora" : name);
        foreach (var (folder, own) in rank)
        {
            foreach (
                string file in Directory.GetFiles(
                    Path.Combine(Outside.Repository, "src", project, folder),
                    "*.cs",
                    SearchOption.AllDirectories
                )
            )
            {
                Regex
                    .Matches(File.ReadAllText(file), $@"{Regex.Escape(project)}\.(\w+)")
                    .Select(match => match.Groups[1].Value)
                    .Where(used => RankOf(used) > own)
                    .Should()
                    .BeEmpty(file);
            }
        }
    }
}
