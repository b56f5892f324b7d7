namespace EegFoundation.Decoding.Views;

/// <summary>The logarithm of the power from 1 to 45 Hz: of each channel, or smoothed onto fixed places on the scalp.</summary>
internal sealed class SpectrumView(bool anyMontage) : IView
{
    private static readonly Band[] Fine = Band.Tile(1, 45, 1), Medium = Band.Tile(1, 45, 2), Coarse = Band.Tile(1, 45, 4);

    public string Name => anyMontage ? "scalp spectra" : "log spectra";

    public bool AnyMontage => anyMontage;

    public float[][] Features(IReadOnlyList<Trial> trials, float[] learnt) =>
        [
            .. trials.Select(trial =>
                anyMontage
                    ? ScalpGrid.Smooth(trial.AveragedSpectrum.LogPower(Medium), trial.Montage)
                    : trial.Spectrum.LogPower(trial.Montage.Count switch { <= 32 => Fine, <= 64 => Medium, _ => Coarse })
            ),
        ];
}
