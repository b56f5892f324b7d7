using System.Runtime.InteropServices;
using EegFoundation.Signals;

namespace EegFoundation.Runtime;

/// <summary>Tensors between ranks. Those on a GPU pass through pinned memory, so MPI need not know of CUDA. One rank copies nothing.</summary>
internal static class Collectives
{
    // Large enough for MPI's bandwidth, small enough for the staging memory and for a count of 32 bits.
    private const long BucketElements = 1 << 22;

    /// <summary>In place, for a contiguous float32 tensor.</summary>
    public static void Sum(this ProcessGroup ranks, Tensor values) =>
        InBuckets(ranks, values, bucket => ranks.Sum(MemoryMarshal.Cast<byte, float>(bucket.bytes)));

    /// <summary>Overwrites the tensors with those of rank 0. Those of one type and device travel together.</summary>
    public static void Broadcast(this ProcessGroup ranks, IEnumerable<Tensor> tensors)
    {
        if (ranks.Count == 1)
            return;
        using var noGradient = no_grad();
        foreach (var alike in tensors.GroupBy(each => (each.dtype, each.device_type)))
        {
            using var scope = NewDisposeScope();
            var flat = cat([.. alike.Select(each => each.reshape(-1))]);
            InBuckets(ranks, flat, bucket => ranks.Broadcast(bucket.bytes));
            flat.ScatterInto([.. alike]);
        }
    }

    /// <summary>The reverse of joining tensors end to end.</summary>
    public static void ScatterInto(this Tensor flat, IReadOnlyList<Tensor> tensors)
    {
        foreach (var (each, part) in tensors.Zip(flat.split([.. tensors.Select(each => each.numel())])))
            each.copy_(part.view(each.shape));
    }

    /// <summary>The rows of all ranks in their order, without a gradient. A rank may have none.</summary>
    public static Tensor GatherRows(this ProcessGroup ranks, Tensor rows)
    {
        if (ranks.Count == 1)
            return rows.detach();
        using var scope = NewDisposeScope();
        var parts = ranks.Gather(rows.numel() == 0 ? [] : rows.detach().cpu().contiguous().bytes);
        long rowBytes = rows.shape[1..].Aggregate(rows.element_size(), (bytes, size) => bytes * size);
        var gathered = empty([parts.Sum(part => part.Length) / rowBytes, .. rows.shape[1..]], rows.dtype);
        Span<byte> rest = gathered.numel() == 0 ? [] : gathered.bytes;
        foreach (byte[] part in parts)
        {
            part.CopyTo(rest);
            rest = rest[part.Length..];
        }

        return gathered.SendTo(rows.device).MoveToOuterDisposeScope();
    }

    private static void InBuckets(ProcessGroup ranks, Tensor values, Action<Tensor> exchange)
    {
        if (ranks.Count == 1 || values.numel() == 0)
            return;
        using var scope = NewDisposeScope();
        var flat = values.detach().view(-1);
        var staging = flat.device_type == DeviceType.CPU ? null : empty([Math.Min(BucketElements, flat.numel())], flat.dtype).pin_memory();
        foreach (var bucket in flat.split(BucketElements))
        {
            var onHost = staging?.narrow(0, 0, bucket.numel()).copy_(bucket);
            exchange(onHost ?? bucket);
            if (onHost is not null)
                bucket.copy_(onHost);
        }
    }
}
