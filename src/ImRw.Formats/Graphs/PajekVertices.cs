using System.Net;
using System.Text;
using ImRw.Formats.Tables;

namespace ImRw.Formats.Graphs;

/// <summary>The <c>*Vertices</c> section of a Pajek file: how many there are, how many are of the first mode, and their labels.</summary>
internal sealed class PajekVertices
{
    private readonly Dictionary<long, byte[]> _labels = [];

    /// <summary>Reads up to the next section.</summary>
    /// <exception cref="UsageException">There is no such section, or it is broken.</exception>
    public PajekVertices(TableLines lines, bool links, bool wantsNumbers)
    {
        UsageException Refusal(string problem) => new($"{lines.Name}, line {lines.Line}: {problem}.");

        ReadOnlySpan<byte> line;
        while (lines.TryRead(out line) && !PajekFile.KeywordOf(line).StartsWith("vertices", StringComparison.Ordinal)) { }

        var header = new Words(PajekFile.AfterKeyword(line));
        Count = Words.Whole(header.Next()) is >= 0 and long count
            ? count
            : throw Refusal("Pajek's '*Vertices' and their number are missing");
        FirstMode = Words.Whole(header.Next()) is > 0 and long first && first < Count ? first : null;
        while (lines.TryRead(out line))
        {
            if (PajekFile.KeywordOf(line) != "")
            {
                lines.Unread(new SourceLine(lines.Line, Encoding.UTF8.GetString(line), lines.Problem));
                break;
            }

            if (RowText.IsContent(line) && (lines.Problem ?? Add(line)) is { } problem)
            {
                throw Refusal(problem);
            }
        }

        Clash = FindClash(apart: !links && FirstMode is not null);
        UsesLabels = _labels.Count > 0 && Clash is null && !wantsNumbers;
    }

    public long Count { get; }

    /// <summary>In a two-mode network, the last vertex of the first mode.</summary>
    public long? FirstMode { get; }

    /// <summary>A label that two vertices have, which would merge them.</summary>
    public string? Clash { get; }

    public bool UsesLabels { get; }

    /// <summary>The label, or else the number, written into the buffer.</summary>
    public ReadOnlySpan<byte> IdOf(long vertex, Span<byte> buffer) =>
        UsesLabels && _labels.TryGetValue(vertex, out byte[]? label) ? label : Words.Digits(vertex, buffer);

    /// <summary>Null unless the word is a vertex's number.</summary>
    public long? Find(ReadOnlySpan<byte> word) => Words.Whole(word) is > 0 and long vertex && vertex <= Count ? vertex : null;

    public string WhyNoVertex(ReadOnlySpan<byte> word) => $"{SafeText.Quote(word)} is not a vertex from 1 to {Count:N0}";

    private string? Add(ReadOnlySpan<byte> line)
    {
        var words = new Words(line);
        ReadOnlySpan<byte> number = words.Next();
        if (Find(number) is not { } vertex)
        {
            return WhyNoVertex(number);
        }

        ReadOnlySpan<byte> label = words.Next().Trim((byte)' ');
        if (label is [(byte)'"', ..])
        {
            return RowCells.OpenQuote;
        }

        byte[] decoded =
            label.IndexOf("&#"u8) < 0 ? label.ToArray() : Encoding.UTF8.GetBytes(WebUtility.HtmlDecode(Encoding.UTF8.GetString(label)));
        return label.IsEmpty || _labels.TryAdd(vertex, decoded) ? null : $"vertex {vertex} is listed twice";
    }

    /// <summary>A vertex without a label goes by its number, so that can clash too.</summary>
    private string? FindClash(bool apart)
    {
        HashSet<(bool, string)> seen = [];
        bool SideOf(long vertex) => apart && vertex > FirstMode;

        foreach ((long vertex, byte[] label) in _labels)
        {
            string text = Encoding.UTF8.GetString(label);
            if (
                !seen.Add((SideOf(vertex), text))
                || (Find(label) is { } other && !_labels.ContainsKey(other) && SideOf(other) == SideOf(vertex))
            )
            {
                return text;
            }
        }

        return null;
    }
}
