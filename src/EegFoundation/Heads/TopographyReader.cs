using EegFoundation.Encoders;
using EegFoundation.Runtime;
using EegFoundation.Signals.Preprocessing;
using EegFoundation.Tokenizers;

namespace EegFoundation.Heads;

/// <summary>
/// The mean over time of each channel's tokens beside its coupling with the others, and of that the mean, the slopes and the
/// curvatures across the scalp. It gives an encoder of single electrodes what it cannot see, with no weight for any electrode.
/// </summary>
/// <param name="parts">The tokens that a channel has at each time. They stay apart.</param>
/// <param name="width">Of a token.</param>
/// <param name="recipe">The encoder's.</param>
internal sealed class TopographyReader(int parts, int width, Recipe recipe) : TokenReader(nameof(TopographyReader))
{
    private const int Patterns = 5;

    private readonly RhythmFeatures _rhythms = new(recipe);

    public override int Width => (1 + Patterns) * (parts * width + RhythmFeatures.CouplingCount);

    public override Tensor forward(EncoderOutput input)
    {
        using var scope = NewDisposeScope();
        var batch = input.Input ?? throw new ArgumentException("The readout topography needs one of the built-in encoders.");
        var montage = batch.Montage;
        var device = input.Tokens.device;
        int[] partOfToken = [.. input.Origins.Where(origin => origin.Channel == 0).Select(origin => origin.Part)];
        float[] overTime =
        [
            .. from part in Enumerable.Range(0, parts)
            from own in partOfToken
            select own == part ? (float)parts / partOfToken.Length : 0,
        ];

        // [batch, channel, part × width]
        var tokens = tensor(overTime, [parts, partOfToken.Length])
            .SendTo(device)
            .MatrixTimes(input.Tokens.to_type(ScalarType.Float32).unflatten(1, montage.Count, -1))
            .flatten(2);
        var channels = cat([tokens, _rhythms.CouplingOf(batch)], dim: 2);
        var mean = channels.MeanWhere(batch.Mask?.unsqueeze(-1), [1], keepAxes: true);
        return cat([mean, ScalpPatterns.Of(channels, batch, Patterns)], dim: 1).flatten(1).MoveToOuterDisposeScope();
    }
}
