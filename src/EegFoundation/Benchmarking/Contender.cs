using EegFoundation.Decoding;
using EegFoundation.Encoders;
using EegFoundation.Signals.Datasets;

namespace EegFoundation.Benchmarking;

/// <summary>A model in a benchmark, with the examples in its recipe. All contenders need the same task and recordings.</summary>
public sealed class Contender
{
    /// <summary>A pretrained model. Every fold tunes a copy, and the same architecture without pretraining runs beside it.</summary>
    public Contender(string name, EegModel pretrained, ExampleSet examples)
        : this(name, pretrained.Encoder.Options, examples) => Pretrained = pretrained;

    /// <summary>An architecture, built in or your own, that starts from random weights in every fold.</summary>
    public Contender(string name, EncoderOptions architecture, ExampleSet examples)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        (Name, Architecture, Examples) = (name, architecture, examples);
    }

    /// <summary>
    /// The decoder of <see cref="EegDecoder.Fit(ExampleSet, DecoderOptions, CancellationToken)"/>. Where the pretrained encoder has seen a
    /// fold's test subjects, that fold is fitted without it.
    /// </summary>
    public Contender(string name, DecoderOptions decoder, ExampleSet examples)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        (Name, Decoder, Examples) = (name, decoder, examples);
    }

    /// <summary>Names it in the results.</summary>
    public string Name { get; }

    /// <summary>How it is fine-tuned; null for the defaults of <see cref="FineTuner"/>. The seed and the folder are the benchmark's.</summary>
    public FineTuningOptions? Tuning { get; init; }

    /// <summary>Freezes it under a <see cref="LogisticProbe"/> with this C instead.</summary>
    public double? LogisticC { get; init; }

    /// <summary>Null for a decoder.</summary>
    internal EncoderOptions? Architecture { get; }

    internal DecoderOptions? Decoder { get; }

    internal EegModel? Pretrained { get; }

    internal ExampleSet Examples { get; }
}
