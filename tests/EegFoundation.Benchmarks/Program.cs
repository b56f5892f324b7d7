using EegFoundation.Benchmarks;

switch (args)
{
    case ["planted-switches"]:
        SwitchBenchmark.Planted();
        return 0;
    case ["cued-switches", var folder]:
        SwitchBenchmark.Cued(folder);
        return 0;
    case ["reconstruction", var checkpoint, var training, var heldOut]:
        ReconstructionBenchmark.Run(checkpoint, training, heldOut);
        return 0;
    case ["embed-tasks", var data, var work, var model]:
        FoundationEmbeddings.Write(data, work, model);
        return 0;
    case ["write-p300", var folder]:
        SimulatedP300.Write(folder);
        return 0;
    case ["speed", .. var speedCase]:
        EegFoundation.Benchmarks.Speed.SpeedCases.Print(speedCase);
        return 0;
    default:
        Console.Error.WriteLine(
            """
            Measures the figures of docs/results.md and docs/performance.md that the tool does not give. Arguments:
              planted-switches
              cued-switches EEGMMIDB_FOLDER
              reconstruction UNIEEG_CHECKPOINT TRAINING_SHARDS HELD_OUT_SHARDS
              embed-tasks DATA WORK MODEL (for tests/benchmarks/foundation.py)
              write-p300 FOLDER
              speed CASE... (for tests/benchmarks/speed.py)
            """
        );
        return 2;
}
