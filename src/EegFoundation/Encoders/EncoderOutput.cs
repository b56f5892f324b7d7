using EegFoundation.Runtime;
using EegFoundation.Signals.Channels;
using EegFoundation.Tokenizers;

namespace EegFoundation.Encoders;

/// <summary>Where a token comes from.</summary>
/// <param name="Channel">Its channel in the montage, or null for a token that mixes channels.</param>
/// <param name="StartSample">Its first sample in the window.</param>
public readonly record struct TokenOrigin(int? Channel, int StartSample)
{
    /// <summary>Its place among the tokens of the same channel and time: UniEEG's band from the lowest, or EEGPT's summary token.</summary>
    public int Part { get; init; }
}

/// <summary>What an encoder makes of a batch. The tensors belong to the caller's dispose scope.</summary>
/// <param name="Tokens">[batch, token, width], in the batch's compute type.</param>
/// <param name="Pooled">[batch, width], in float32.</param>
/// <param name="Origins">The channel and time of each token.</param>
/// <param name="TokenMask">[batch, token], false for the meaningless tokens of masked channels; null if there are none.</param>
public sealed record EncoderOutput(Tensor Tokens, Tensor Pooled, IReadOnlyList<TokenOrigin> Origins, Tensor? TokenMask)
{
    /// <summary>The channels that the origins count. Readouts that weigh each electrode need it.</summary>
    public Montage? Montage { get; init; }

    /// <summary>The windows that tokens for each channel were made of.</summary>
    internal EegBatch? Input { get; init; }

    /// <summary>Tokens that are ordered by channel, each channel having the same origins, and their mean as the pooled vector.</summary>
    internal static EncoderOutput PerChannel(Tensor tokens, EegBatch batch, IReadOnlyList<TokenOrigin> ofEachChannel)
    {
        var mask = batch.Mask?.repeat_interleave(ofEachChannel.Count, dim: 1);
        TokenOrigin[] origins =
        [
            .. Enumerable
                .Range(0, batch.Montage.Count)
                .SelectMany(channel => ofEachChannel.Select(origin => origin with { Channel = channel })),
        ];
        return new(tokens, tokens.to_type(ScalarType.Float32).MeanWhere(mask?.unsqueeze(-1), [1]), origins, mask)
        {
            Montage = batch.Montage,
            Input = batch,
        };
    }

    /// <summary>As the other form, for patches at equal steps in time.</summary>
    internal static EncoderOutput PerChannel(Tensor tokens, EegBatch batch, int stepSamples) =>
        PerChannel(
            tokens,
            batch,
            [
                .. Enumerable
                    .Range(0, (int)tokens.shape[1] / batch.Montage.Count)
                    .Select(patch => new TokenOrigin(null, patch * stepSamples)),
            ]
        );

    /// <summary>Tokens that mix all channels, at equal steps in time, and their mean as the pooled vector.</summary>
    internal static EncoderOutput PerStep(Tensor tokens, int stepSamples, int parts = 1) =>
        new(
            tokens,
            tokens.to_type(ScalarType.Float32).mean([1]),
            [
                .. Enumerable
                    .Range(0, (int)tokens.shape[1])
                    .Select(i => new TokenOrigin(null, i / parts * stepSamples) { Part = i % parts }),
            ],
            TokenMask: null
        );

    internal EncoderOutput MoveToOuterDisposeScope()
    {
        foreach (var tensor in new[] { Tokens, Pooled, TokenMask })
            tensor?.MoveToOuterDisposeScope();
        return this;
    }
}
