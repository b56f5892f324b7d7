using System.Numerics.Tensors;
using EegFoundation.Decoding.Numerics;
using EegFoundation.Decoding.Views;
using EegFoundation.Signals.Preprocessing;
using MathNet.Numerics.LinearAlgebra;

namespace EegFoundation.Decoding.Layouts;

/// <summary>
/// Fills in a layout's missing channels by regression on the others. Regression alone would leave them without signal of their
/// own, which models of covariance take for evidence. So each also gets a present channel's own part, reversed in time: that has
/// a likely spectrum, and is uncorrelated with everything else.
/// </summary>
internal sealed class Filling
{
    private readonly int _channels;
    private readonly int[] _missing;

    // Both are [missing channel, channel].
    private readonly float[] _regression;
    private readonly float[] _remainder;

    public Filling(Layout layout, int[] sources)
    {
        var montage = layout.Montage;
        int[] present = [.. Enumerable.Range(0, _channels = montage.Count).Where(channel => sources[channel] >= 0)];
        _missing = [.. Enumerable.Range(0, _channels).Except(present)];

        // A large common term makes the regression hold under any reference.
        var learnt = Rows.ToMatrix(layout.Covariance, _channels);
        double common = _channels < Reference.FewestForAverage ? 0 : 1e3 * learnt.Trace();
        Matrix<double> Between(int[] rows, int[] columns) =>
            Matrix<double>.Build.Dense(
                rows.Length,
                columns.Length,
                (i, j) =>
                    learnt[rows[i], columns[j]]
                    + (montage[rows[i]].Reference is null && montage[columns[j]].Reference is null ? common : 0)
            );
        var precision = Between(present, present).Inverse();
        var regression = Between(_missing, present) * precision;
        var unexplained = Between(_missing, _missing) - regression * Between(present, _missing);

        var free = present.ToList();
        var ownParts = Matrix<double>.Build.DenseOfRowVectors(
            _missing
                .Select(channel =>
                {
                    free = free.Count > 0 ? free : [.. present];
                    int donor = free.MinBy(other =>
                        montage[other].Electrode.Position.DistanceTo(montage[channel].Electrode.Position)
                    );
                    free.Remove(donor);
                    int row = Array.IndexOf(present, donor);
                    return precision.Row(row) / Math.Sqrt(precision[row, row]);
                })
                .ToArray()
        );
        var selection = Matrix<double>.Build.Dense(present.Length, _channels, (row, channel) => present[row] == channel ? 1 : 0);
        _regression = (regression * selection).ToRows();
        _remainder = (
            ((unexplained + unexplained.Transpose()) / 2).Shrunk(1e-6).Cholesky().Factor * ownParts * selection
        ).ToRows();
    }

    /// <param name="rows">[channel, sample], with zeros in the missing channels.</param>
    public void Complete(float[] rows)
    {
        int length = rows.Length / _channels;
        float[] explained = Rows.Times(_regression, rows, length),
            own = Rows.Times(_remainder, rows, length);
        foreach (var (index, channel) in _missing.Index())
        {
            var part = own.AsSpan(index * length, length);
            LoneWindow.Detrend(part);
            part.Reverse();
            TensorPrimitives.Add(explained.AsSpan(index * length, length), part, rows.AsSpan(channel * length, length));
        }
    }
}
