using EegFoundation.Runtime;
using EegFoundation.Signals;
using EegFoundation.Signals.Channels;
using EegFoundation.Signals.Datasets;

namespace EegFoundation.Tokenizers;

/// <summary>Windows of one montage as tensors. The batch does not own them: they belong to the dispose scope that made them.</summary>
public sealed class EegBatch
{
    /// <summary>Wraps tensors that lie on the model's device.</summary>
    /// <param name="samples">float32 [batch, channel, sample], in the unit of the model's recipe.</param>
    /// <param name="montage">The channels, in the same order.</param>
    /// <param name="mask">Boolean [batch, channel], false for absent or bad channels, whose samples may be anything; null if there are none.</param>
    /// <param name="computeType">float32 or bfloat16.</param>
    public EegBatch(Tensor samples, Montage montage, Tensor? mask = null, ScalarType computeType = ScalarType.Float32)
    {
        static string Describe(Tensor t) => $"{t.dtype} [{string.Join(", ", t.shape)}]";
        Check.That(
            samples.dtype == ScalarType.Float32 && samples.shape is [> 0, var channels, > 0] && channels == montage.Count,
            $"Float32 [batch, {montage.Count}, sample] for this montage",
            Describe(samples),
            nameof(samples)
        );
        if (mask is not null)
        {
            Check.That(
                mask.dtype == ScalarType.Bool && mask.shape.SequenceEqual(samples.shape.AsSpan(0, 2)),
                $"Bool [{samples.shape[0]}, {montage.Count}]",
                Describe(mask),
                nameof(mask)
            );
        }

        Check.That(computeType is ScalarType.Float32 or ScalarType.BFloat16, "Float32 or BFloat16", computeType);
        (Samples, Montage, Mask, ComputeType) = (samples, montage, mask, computeType);
        Layout = montage;
    }

    /// <summary>[batch, channel, sample].</summary>
    public Tensor Samples { get; }

    /// <summary>The channels.</summary>
    public Montage Montage { get; }

    /// <summary>[batch, channel], true where a channel is present and sound; null if all are.</summary>
    public Tensor? Mask { get; }

    /// <summary>The type that modules compute this batch in.</summary>
    public ScalarType ComputeType { get; }

    /// <summary>The montage that was recorded, of which augmentation may have left only a part.</summary>
    internal Montage Layout { get; init; }

    /// <summary>The mask on the CPU, for decisions of the host. A loader's batch brings it, so it need not be fetched from the device.</summary>
    internal Tensor? HostMask
    {
        get => field ?? (Mask?.device_type is null or DeviceType.CPU ? Mask : Mask.cpu());
        init;
    }

    /// <summary>Copies a loader's batch to a device.</summary>
    public static EegBatch From(WindowBatch batch, Backend backend)
    {
        long[] shape = [batch.Windows.Count, batch.Montage.Count, batch.Windows[0].SampleCount];
        var mask = batch.Mask.Contains(false) ? tensor(batch.Mask, [shape[0], shape[1]]) : null;
        return new(tensor(batch.Samples, shape).SendTo(backend.Device), batch.Montage, mask?.SendTo(backend.Device), backend.ComputeType)
        {
            HostMask = mask,
        };
    }

    /// <summary>The same windows on some of the channels, in the given order.</summary>
    public EegBatch SelectChannels(IReadOnlyList<int> channels)
    {
        var montage = new Montage(channels.Select(channel => Montage[channel]));
        using var index = tensor(channels.Select(channel => (long)channel).ToArray());
        var mask = HostMask?.index_select(1, index);
        return new(Samples.index_select(1, index.SendTo(Samples.device)), montage, mask?.SendTo(Samples.device), ComputeType)
        {
            HostMask = mask,
        };
    }

    /// <summary>Cuts [batch, channel, patch, sample], with zeros in masked channels and after the end of the last patch.</summary>
    public Tensor Patches(int patchSamples)
    {
        using var scope = NewDisposeScope();
        var samples = SoundSamples();
        long missing = (patchSamples - Samples.shape[2] % patchSamples) % patchSamples;
        if (missing > 0)
            samples = nn.functional.pad(samples, (0, missing));
        return samples.reshape(Samples.shape[0], Montage.Count, -1, patchSamples).MoveToOuterDisposeScope();
    }

    /// <summary>[batch, channel, sample], with zeros in masked channels.</summary>
    internal Tensor SoundSamples()
    {
        using var scope = NewDisposeScope();
        return (
            Mask is null ? Samples.alias() : Samples.masked_fill(Mask.logical_not().unsqueeze(-1), Held(0))
        ).MoveToOuterDisposeScope();
    }
}
