using System.Text.RegularExpressions;

namespace EegFoundation.Tests;

public partial class ManualTests
{
    private static readonly string Docs = Path.Combine(Outside.Repository, "docs");

    private static readonly string[] Pages =
    [
        .. Directory.GetFiles(Docs, "*.md"),
        .. Directory.GetFiles(Path.Combine(Docs, "guides"), "*.md"),
        .. "README.md THIRD-PARTY-NOTICES.md samples/README.md data-dictionary/README.md"
            .Split(' ')
            .Select(name => Path.GetFullPath(name, Outside.Repository)),
    ];

    [Fact]
    public void Every_link_within_the_project_leads_to_a_file_and_a_heading() =>
        Pages
            .SelectMany(page => LinksOf(page).Select(link => (Page: page, link.File, link.Anchor)))
            .Where(link => !Path.Exists(link.File) || (link.Anchor.Length > 0 && !AnchorsOf(link.File).Contains(link.Anchor)))
            .Select(link => $"{link.Page}: {link.File}#{link.Anchor}")
            .Should()
            .BeEmpty();

    [Fact]
    public void The_index_names_every_page()
    {
        string index = Path.Combine(Docs, "README.md");
        Pages
            .Where(page => page.StartsWith(Docs, StringComparison.Ordinal) && page != index)
            .Should()
            .BeSubsetOf(LinksOf(index).Select(link => link.File));
    }

    private static IEnumerable<(string File, string Anchor)> LinksOf(string page) =>
        from Match link in Link().Matches(Prose(page))
        let file = link.Groups[1].Value
        where !file.Contains(':')
        select (file.Length == 0 ? page : Path.GetFullPath(file, Path.GetDirectoryName(page)!), link.Groups[2].Value);

    /// <summary>As GitHub makes them.</summary>
    private static IEnumerable<string> AnchorsOf(string page) =>
        from line in Prose(page).Split('\n')
        where line.StartsWith('#')
        select string.Concat(
                line.TrimStart('#', ' ').ToLowerInvariant().Where(c => char.IsLetterOrDigit(c) || c is ' ' or '-' or '_')
            )
            .Replace(' ', '-');

    private static string Prose(string page) =>
        string.Concat(File.ReadAllText(page).Split("```").Where((_, index) => index % 2 == 0));

    [GeneratedRegex(@"\]\(([^)#\s]*)#?([^)\s]*)\)")]
    private static partial Regex Link();
}
