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
    case ["decoder-scores", var data]:
        DecoderBenchmark.Scores(data);
        return 0;
    case ["decoder-layouts", var data]:
        DecoderBenchmark.AcrossLayouts(data);
        return 0;
    case ["calibration", var data]:
        DecoderBenchmark.Calibration(data);
        return 0;
    case ["decoder-scale", var channels, var windows]:
        DecoderBenchmark.Scale(int.Parse(channels, provider: null), int.Parse(windows, provider: null));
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
            Measures the figures of the manual that the tool does not give. Arguments:
              planted-switches
              cued-switches EEGMMIDB_FOLDER
              reconstruction UNIEEG_CHECKPOINT TRAINING_SHARDS HELD_OUT_SHARDS
              embed-tasks DATA WORK MODEL (for tests/benchmarks/foundation.py)
              decoder-scores DATA, decoder-layouts DATA, calibration DATA
              decoder-scale CHANNELS WINDOWS
              write-p300 FOLDER
              speed CASE... (for tests/benchmarks/speed.py)
            """
        );
        return 2;
}
