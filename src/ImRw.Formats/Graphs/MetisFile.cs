using System.Text;
using ImRw.Formats.Sources;
using ImRw.Formats.Tables;

namespace ImRw.Formats.Graphs;

/// <summary>METIS's graph format: a line of counts, then the neighbours of vertex 1, of vertex 2, and so on.</summary>
internal sealed class MetisFile : INetworkFile
{
    private readonly InputFile _source;
    private readonly TableLines _lines;
    private readonly MetisGraph _graph;
    private readonly EdgeMeaning _meaning;
    private readonly long _headerLine;

    public MetisFile(InputFile source, TableLines lines)
    {
        _source = source;
        _lines = lines;
        SourceLine header = lines.Sample.FirstOrDefault(line => line.IsContent);
        _headerLine = header.Number;
        _graph =
            MetisGraph.Begin(Encoding.UTF8.GetBytes(header.Text ?? ""))
            ?? throw Refusal($", line {header.Number}", "it does not give the numbers of vertices and edges");
        if (!source.IsLinks)
        {
            throw new UsageException($"{lines.Name} is a METIS graph, whose vertices are all of one sort. Give it as --links.");
        }

        _meaning = new EdgeMeaning(source);
        _meaning.Values = _meaning.ValuesOr(_graph.HasWeights ? Role.Weight : null);
        Understanding = _meaning.Understand(
            lines.Name,
            $"METIS, undirected and {(_graph.HasWeights ? "" : "un")}weighted",
            "users are numbered from 1"
        );
    }

    public Understanding Understanding { get; }

    public double ShareRead => _lines.ShareRead;

    /// <summary>A table under a line of counts starts alike, so there must be more: the name, or rows that no table has.</summary>
    public static bool Recognises(InputFile source, TableLines lines, string extension)
    {
        SourceLine[] content = [.. lines.Sample.Where(line => line.IsContent)];
        if (!source.IsLinks || content.Length < 2 || MetisGraph.Begin(Encoding.UTF8.GetBytes(content[0].Text)) is not { } graph)
        {
            return false;
        }

        int[] widths = [.. content.Skip(1).Select(line => RowText.CountCells(line.Text, RowText.Whitespace)).Distinct()];
        bool isNamed = extension is ".graph" or ".metis" or ".mgraph" or ".chaco";
        bool fits = content.Skip(1).All(line => graph.Add(line.Number, Encoding.UTF8.GetBytes(line.Text)) is null);
        if (lines.IsWhole && fits && graph.Finish() is null)
        {
            return isNamed || widths is not [2] || graph.Lists == graph.Vertices;
        }

        // A broken one is still not to be read as lists.
        bool isRagged = widths.Length > 2 || widths.Max() > 4;
        return extension == ".metis"
            || (
                fits
                && (
                    lines.IsWhole
                        ? (isNamed && widths.Length > 1) || (isRagged && graph.Lists == graph.Vertices && graph.Lists > 3)
                        : isRagged || (isNamed && widths.Length > 1)
                )
            );
    }

    public void Read(RowWriter rows)
    {
        while (_lines.TryRead(out ReadOnlySpan<byte> line))
        {
            if (_lines.Line > _headerLine && RowText.IsContent(line) && (_lines.Problem ?? _graph.Add(_lines.Line, line)) is { } problem)
            {
                throw Refusal($", line {_lines.Line}", problem);
            }
        }

        if (_graph.Finish() is { } fault)
        {
            throw Refusal("", fault);
        }

        Span<byte> one = stackalloc byte[20];
        Span<byte> other = stackalloc byte[20];
        foreach ((long line, int from, int to, double weight) in _graph.Entries())
        {
            _meaning.Add(rows.Chunk, line, Words.Digits(from, one), Words.Digits(to, other), new EdgeValues(weight), bothWays: false);
            rows.EndRow();
        }
    }

    public void Dispose() => _lines.Dispose();

    private UsageException Refusal(string place, string problem) =>
        new(
            $"{_lines.Name}{place}, read as METIS: {problem}. If it is not cut short, and each row starts with its user, "
                + $"use {_source.Flag(FileFormat.Lists)}; if each row is one pair, use {_source.Flag(FileFormat.Table)}."
        );
}
