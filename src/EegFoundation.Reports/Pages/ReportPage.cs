using System.Net;
using System.Text;
using EegFoundation.Signals;

namespace EegFoundation.Reports;

/// <summary>One HTML page that needs no other file and runs no script. Whatever is added stays text.</summary>
/// <param name="title">Its heading.</param>
public sealed class ReportPage(string title)
{
    private readonly StringBuilder _body = new();
    private readonly List<Figure> _figures = [];

    /// <summary>Begins a section.</summary>
    public void AddHeading(string text) => _body.Append(Element("h2", text));

    /// <summary>Adds a paragraph.</summary>
    public void AddText(string text) => _body.Append(Element("p", text));

    /// <summary>Adds a paragraph that stands out.</summary>
    public void AddWarning(string text) => _body.Append(Element("p", text, " class=\"warning\""));

    /// <summary>Adds code or a program's output.</summary>
    public void AddVerbatim(string text) => _body.Append(Element("pre", text));

    /// <summary>Adds a table, whose first row is its header.</summary>
    public void AddTable(IEnumerable<IEnumerable<string>> rows)
    {
        _body.Append("<div class=\"table\"><table>\n");
        foreach (var (index, cells) in rows.Index())
            _body.Append("<tr>").AppendJoin("", cells.Select(cell => Element(index == 0 ? "th" : "td", cell))).Append("</tr>\n");
        _body.Append("</table></div>\n");
    }

    /// <summary>Adds a figure with its caption.</summary>
    public void AddFigure(Figure figure)
    {
        // As images, so that the names within different drawings cannot clash. A narrow screen gets the panels below each other.
        static string Address(Figure drawn) =>
            $"data:image/svg+xml;base64,{Convert.ToBase64String(Encoding.UTF8.GetBytes(drawn.ToSvg()))}";
        _body
            .Append("<figure><picture>")
            .Append(figure.ForPhones() is { } narrow ? $"<source media=\"(max-width: 40rem)\" srcset=\"{Address(narrow)}\">" : "")
            .Append("<img alt=\"")
            .Append(WebUtility.HtmlEncode(figure.Title))
            .Append("\" src=\"")
            .Append(Address(figure))
            .Append("\"></picture>")
            .Append(Element("figcaption", $"{figure.Title}. {figure.Caption}"))
            .Append("</figure>\n");
        _figures.Add(figure);
    }

    /// <summary>The page.</summary>
    public string ToHtml()
    {
        using var style = new StreamReader(typeof(ReportPage).Assembly.GetManifestResourceStream("page.css")!);
        return $"""
            <!DOCTYPE html>
            <html lang="en">
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
            {Element("title", title)}<style>
            {style.ReadToEnd()}</style>
            {Element("h1", title)}{_body}</html>

            """;
    }

    /// <summary>Writes the page, whole or not at all.</summary>
    public void Save(string path) => AtomicFile.WriteText(path, ToHtml());

    /// <summary>Writes each figure into a folder, as figure-N.svg and figure-N.png.</summary>
    public void SaveFigures(string folder)
    {
        foreach (var (index, figure) in _figures.Index())
        {
            figure.Save(Path.Combine(folder, $"figure-{index + 1}.svg"));
            figure.Save(Path.Combine(folder, $"figure-{index + 1}.png"));
        }
    }

    private static string Element(string tag, string text, string attributes = "") =>
        $"<{tag}{attributes}>{WebUtility.HtmlEncode(text)}</{tag}>\n";
}
