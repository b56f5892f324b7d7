using System.Xml;
using System.Xml.Linq;

namespace EegFoundation.Signals;

internal static class SafeXml
{
    /// <summary>Parses without entities or outside references, and refuses deep nesting before building a tree.</summary>
    public static XElement Parse(string text, string path)
    {
        XmlReader Open() =>
            XmlReader.Create(
                new StringReader(text.Trim()),
                new() { DtdProcessing = DtdProcessing.Prohibit, CheckCharacters = false }
            );
        try
        {
            using (var probe = Open())
            {
                while (probe.Read())
                {
                    if (probe.Depth > Limits.Nesting)
                        throw Limits.Damaged(path, $"its XML is nested over {Limits.Nesting} deep");
                }
            }

            using var reader = Open();
            return XElement.Load(reader);
        }
        catch (XmlException error)
        {
            throw Limits.Damaged(path, $"its XML is not well formed ({error.Message.TrimEnd('.')})");
        }
    }

    public static IEnumerable<XElement> Children(this XElement? parent, string name) =>
        parent?.Elements().Where(child => child.Name.LocalName.Equals(name, StringComparison.OrdinalIgnoreCase)) ?? [];

    /// <summary>At any depth.</summary>
    public static IEnumerable<XElement> Below(this XElement? parent, string name) =>
        parent?.Descendants().Where(element => element.Name.LocalName == name) ?? [];

    public static XElement? Child(this XElement? parent, string name) => parent.Children(name).FirstOrDefault();

    public static string? Text(this XElement? parent, string name) => parent.Child(name)?.Value.Trim();
}
