using EegFoundation.Layers;
using EegFoundation.Runtime;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Tokenizers;
using TorchSharp.Utils;

namespace EegFoundation.Encoders;

/// <summary>
/// Widens tokens that mix channels by the mean of the channels' embedded rhythms, each scaled by its place. They stand beside the
/// network, not before it, so they tell pretraining nothing of what it hides, and a task can leave them out.
/// </summary>
internal sealed class RhythmsBeside : nn.Module<EncoderOutput, EegBatch, EncoderOutput>
{
    public const int Width = 128;

    [ComponentName(Name = "embed")]
    private readonly RhythmEmbedding _rhythms;

    [ComponentName(Name = "places")]
    private readonly CoordinateEmbedding _places;
    private readonly int _tokenSamples;

    /// <param name="recipe">The encoder's.</param>
    /// <param name="tokenSamples">The stretch that a token stands for.</param>
    public RhythmsBeside(Recipe recipe, int tokenSamples)
        : base(nameof(RhythmsBeside))
    {
        (_rhythms, _places, _tokenSamples) = (new(recipe, Width), new(Width), tokenSamples);
        RegisterComponents();
    }

    /// <summary>Intermediate tensors stay in the caller's scope.</summary>
    public override EncoderOutput forward(EncoderOutput output, EegBatch batch)
    {
        int[] middles =
        [
            .. output.Origins.Where(origin => origin.Part == 0).Select(origin => origin.StartSample + _tokenSamples / 2),
        ];
        var gains = _places.call(batch.Montage).Times(2).Plus(1).unsqueeze(1);

        // [batch, channel, step, width] to [batch, step, width]
        var rhythms = (_rhythms.call(batch, middles).to_type(ScalarType.Float32) * gains)
            .MeanWhere(batch.Mask?.unsqueeze(-1).unsqueeze(-1), [1]);
        var ofTokens = rhythms.repeat_interleave(output.Origins.Count / middles.Length, dim: 1).Like(output.Tokens);
        var pooled = cat([output.Pooled, rhythms.mean([1])], dim: 1);
        return output with { Tokens = cat([output.Tokens, ofTokens], dim: 2), Pooled = pooled };
    }
}
