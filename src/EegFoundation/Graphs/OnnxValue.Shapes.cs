namespace EegFoundation.Graphs;

/// <summary>The length of an axis: a number, or a tensor of one integer where only the input tells it.</summary>
internal readonly record struct OnnxSize(long Fixed, OnnxValue? Dynamic)
{
    public static implicit operator OnnxSize(long size) => new(size, null);
}

// The operators that only move values.
internal sealed partial class OnnxValue
{
    public static OnnxValue Concat(long axis, params OnnxValue[] parts) => Of("Concat", parts, ("axis", axis));

    /// <summary>The integers from 0 up to a size.</summary>
    public static OnnxValue Count(OnnxSize size) => Of("Range", [Integers([0]), ShapeOf(size).Reshape(), Integers([1])]);

    public OnnxSize Size(long axis) => new(0, Of("Shape", [this], ("start", axis), ("end", axis + 1)));

    /// <summary>A size of 0 keeps that axis as it is, and one of −1 takes what is left.</summary>
    public OnnxValue Reshape(params OnnxSize[] sizes) => Of("Reshape", [this, ShapeOf(sizes)]);

    /// <summary>Broadcasts against a shape, so that a size of 1 keeps that axis as it is.</summary>
    public OnnxValue Expand(params OnnxSize[] sizes) => Of("Expand", [this, ShapeOf(sizes)]);

    public OnnxValue Permute(params long[] axes) => Of("Transpose", [this], ("perm", axes));

    public OnnxValue Unsqueeze(params long[] axes) => Of("Unsqueeze", [this, List(axes)]);

    public OnnxValue Narrow(long axis, long start, long length) =>
        Of("Slice", [this, List(start), List(start + length), List(axis)]);

    public OnnxValue Select(long axis, long index) => Gather(axis, Integers([index]));

    public OnnxValue Gather(long axis, OnnxValue indices) => Of("Gather", [this, indices], ("axis", axis));

    /// <summary>Adds zeros: so many before each axis, and after each.</summary>
    public OnnxValue Pad(long[] before, long[] after) => Of("Pad", [this, List([.. before, .. after])]);

    private static OnnxValue ShapeOf(params OnnxSize[] sizes) =>
        sizes.All(size => size.Dynamic is null)
            ? List([.. sizes.Select(size => size.Fixed)])
            : Concat(0, [.. sizes.Select(size => size.Dynamic ?? List(size.Fixed))]);
}
