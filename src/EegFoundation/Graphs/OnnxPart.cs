using EegFoundation.Runtime;

namespace EegFoundation.Graphs;

/// <summary>
/// A module that is being exported, whose parts and weights are found by their checkpoint keys. It notes which weights were read,
/// so that a part without an export cannot be left out silently.
/// </summary>
internal sealed class OnnxPart
{
    private readonly string _prefix;
    private readonly HashSet<string> _unread;

    public OnnxPart(nn.Module module)
        : this(module, "", [.. module.state_dict().Keys]) { }

    private OnnxPart(nn.Module module, string prefix, HashSet<string> unread) =>
        (Module, _prefix, _unread) = (module, prefix, unread);

    public nn.Module Module { get; }

    public IReadOnlyCollection<string> Unread => _unread;

    /// <summary>The modules of a list.</summary>
    public IEnumerable<OnnxPart> Items => Module.named_children().Select(child => this[child.name]);

    public OnnxPart this[string name] => Find(name) ?? throw new KeyNotFoundException($"The model has no part {_prefix}{name}.");

    public OnnxPart? Find(string name) =>
        Module.named_children().FirstOrDefault(child => child.name == name).module is { } found
            ? new(found, $"{_prefix}{name}.", _unread)
            : null;

    public bool HasWeight(string name) => Module.state_dict().ContainsKey(name);

    public Tensor Read(string name)
    {
        _unread.Remove(_prefix + name);
        return Module.state_dict()[name];
    }

    public OnnxValue Weight(string name) => Constant(Read(name));

    public static OnnxValue Constant(Tensor values) => OnnxValue.Constant(values.ToFloats(), values.shape);
}
