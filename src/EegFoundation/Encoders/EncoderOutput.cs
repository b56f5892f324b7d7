namespace EegFoundation.Encoders;

/// <summary>Where a token comes from.</summary>
/// <param name="Channel">Its channel in the montage, or null for a token that mixes channels.</param>
/// <param name="StartSample">Its first sample in the window.</param>
public readonly record struct TokenOrigin(int? Channel, int StartSample);

/// <summary>What an encoder makes of a batch. The tensors belong to the caller's dispose scope.</summary>
/// <param name="Tokens">[batch, token, width], in the batch's compute type.</param>
/// <param name="Pooled">[batch, width], in float32.</param>
/// <param name="Origins">The channel and time of each token.</param>
/// <param name="TokenMask">[batch, token], false for the meaningless tokens of masked channels; null if there are none.</param>
public sealed record EncoderOutput(Tensor Tokens, Tensor Pooled, IReadOnlyList<TokenOrigin> Origins, Tensor? TokenMask);
