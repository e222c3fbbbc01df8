using System.Text.RegularExpressions;
using ImRw.Formats.Tables;

namespace ImRw.Formats.Recognition;

/// <summary>Names the text files that would pass for a table and give a nonsense network.</summary>
internal static class UnreadFormats
{
    private const string Convert = "; save it as GraphML, GML, Pajek or a table";
    private const int LinesLookedAt = 200;
    private const int LettersLookedAt = 200;

    /// <summary>Each pattern is held against the first lines of content, joined by line feeds.</summary>
    private static readonly (string Pattern, string What)[] Known =
    [
        (
            @"\A(\{[""\s]|\[\s*[{\[]|[{\[]\s*(\n|\z))",
            "looks like JSON, not a table. JSON events, one on each line, are read with --events, and one object with 'nodes' and 'links' as the format nodelink"
        ),
        (@"\A(/[/*].*\n)*(strict\s+)?(di)?graph\b[^{,;\t]*\{", $"is a Graphviz DOT file{Convert}"),
        (@"\Adl\b[\s,]+(n[rcm]?\s*=|format)", $"is a UCINET DL file{Convert}"),
        (@"\A(c\b.*\n)*p\s+(edges?|col|sp|max|min|asn|tw|td)\s+[0-9]+\s+[0-9]+", $"is a DIMACS file{Convert}"),
        (@"\ALEDA\.GRAPH", $"is a LEDA graph{Convert}"),
        (@"\A(nodedef|edgedef)>", $"is a GUESS GDF file{Convert}"),
        (@"\A\*(node|tie) (data|properties)", $"is a NetDraw VNA file{Convert}"),
        (@"\A\(tlp\s", $"is a Tulip file{Convert}"),
        (@"\A@relation\s", "is an ARFF file; save it as CSV"),
        (@"\A(@prefix\s|<[^\s>]+>\s+<[^\s>]+>\s+\S.*\.\s*(\n|\z))", "is RDF; write the pairs of one predicate as a table"),
        (
            @"\A((--|/\*).*\n)*(create table|insert into|drop table)\s|\A--.*\b(dump|database)\b",
            "is an SQL dump; load it, and export the table as CSV"
        ),
        (@"\A[0-9]+:\s*\n[0-9]+,[0-9]+,", "gives each item on a line of its own, above its ratings; write the item into each row"),
        (@"\A(\S+ 0\n)*\S+ [0-9]+\n\S+ \{.*\}\s*(\n|\z)", "is NetworkX's multiline adjacency list; save it as an edge list"),
    ];

    /// <exception cref="UsageException">It is one.</exception>
    public static void Check(TableLines lines, string extension)
    {
        string start = string.Join(
            '\n',
            lines
                .Sample.Where(line => line.IsContent)
                .Take(LinesLookedAt)
                .Select(line => line.Text[..Math.Min(line.Text.Length, LettersLookedAt)].Trim())
        );
        string? what = extension switch
        {
            ".lgl" => $"is an LGL file{Convert}",
            ".tgf" => $"is in the Trivial Graph Format{Convert}",
            _ => Array
                .Find(Known, known => Regex.IsMatch(start, known.Pattern, RegexOptions.IgnoreCase | RegexOptions.CultureInvariant))
                .What,
        };
        if (what is not null)
        {
            throw new UsageException($"{lines.Name} {what}.");
        }
    }
}
