using EegFoundation.Graphs;
using EegFoundation.Layers;
using EegFoundation.Signals.Channels;

namespace EegFoundation.Encoders.Foundation;

internal sealed partial class WindowStatistics
{
    /// <summary>The same statistics in ONNX, with the same axes.</summary>
    public sealed class Exported
    {
        // Those of a silent window of this length, for the tables that depend on the length alone.
        private readonly WindowStatistics _tables;

        // [batch, channel, bin × cosine and sine]
        private readonly OnnxValue _spectrum;
        private readonly OnnxValue _whitenedSpectrum;

        public Exported(OnnxBatch batch)
        {
            (Batch, _tables) = (batch, Of(new(zeros(1, 1, batch.SampleCount), Montage.FromLabels(["Cz"]))));
            var centred = batch.Samples - batch.Samples.Mean([2], keep: true);
            Signal = centred / (batch.MeanOfSound(centred.Squared().Mean([2], keep: true)) + Tiny).Sqrt();
            _spectrum = Signal.Spectrum(Taper(batch.SampleCount), _tables._paddedSamples, _tables.BinOf(HighestHz) + 1);

            var covariances = OnnxValue.Concat(1, [.. BandEdgesHz.Zip(BandEdgesHz.Skip(1), Covariance)]);
            var power = (covariances * batch.Identity).Sum(3, keep: true).Sum(2, keep: true) + Tiny;
            var ridge = (batch.Identity / batch.SoundCount * (Shrinkage / Headroom)).Unsqueeze(1);
            Covariances = ridge + covariances / (power * Headroom);
            Whitening = CovarianceFunctions.InverseRoot(Covariances.Mean([1]), batch.Identity) / batch.SoundCount.Sqrt();
            _whitenedSpectrum = Whitening.MatrixTimes(_spectrum);
        }

        public OnnxBatch Batch { get; }

        public OnnxValue Signal { get; }

        public OnnxValue Covariances { get; }

        public OnnxValue Whitening { get; }

        public OnnxValue LogPower(FrequencyGrid grid, bool whitened)
        {
            float[] filters = _tables.TriangularFilters(grid);
            var power = (whitened ? _whitenedSpectrum : _spectrum)
                .Squared()
                .MatrixTimes(OnnxValue.Constant(filters, filters.Length / grid.Count, grid.Count));
            return (power + (Batch.MeanOfSound(power).Mean([2], keep: true) * PowerFloor + Tiny)).Log();
        }

        private OnnxValue Covariance(int lowHz, int highHz)
        {
            var parts = _spectrum.Narrow(2, 2 * _tables.BinOf(lowHz), 2 * (_tables.BinOf(highHz) - _tables.BinOf(lowHz)));
            return parts.MatrixTimes(parts.Permute(0, 2, 1)).Unsqueeze(1);
        }
    }
}
