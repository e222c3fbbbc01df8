using System.Text;
using ImRw.Formats.Sources;
using ImRw.Formats.Tables;

namespace ImRw.Formats.Graphs;

/// <summary>Pajek's format: numbered vertices with labels, then sections of arcs, which go one way, and edges, which go both.</summary>
internal sealed class PajekFile : INetworkFile
{
    private readonly InputFile _source;
    private readonly TableLines _lines;
    private readonly PajekVertices _vertices;
    private readonly EdgeMeaning _meaning;
    private readonly Action<string> _note;
    private readonly HashSet<string> _relations = [];
    private string _section = "";
    private PajekMatrix? _matrix;

    public PajekFile(InputFile source, TableLines lines, Action<string> note)
    {
        _source = source;
        _note = note;
        _meaning = new EdgeMeaning(source);
        _vertices = new PajekVertices(
            lines,
            source.IsLinks,
            wantsNumbers: _meaning.IdAttribute?.Equals("id", StringComparison.OrdinalIgnoreCase) == true
        );
        _lines = new TableLines(lines, skipLines: 0);
        string first = KeywordOf(Encoding.UTF8.GetBytes(_lines.Sample.Count > 0 ? _lines.Sample[0].Text : ""));
        _meaning.JudgeValues(
            _lines
                .Sample.Where(line => line.IsContent && !line.Text.Contains('*') && first is "arcs" or "edges" or "matrix")
                .SelectMany(line =>
                    RowText.Split(line.Text, RowText.Whitespace) is var words && first == "matrix" ? words : words.Skip(2).Take(1)
                )
                .Select(NumberCells.Loosely)
                .OfType<double>()
        );
        Understanding = _meaning.Understand(
            lines.Name,
            _vertices.FirstMode is null ? "Pajek" : "Pajek, two-mode",
            source.IsLinks ? "arcs go one way, and edges both" : null,
            $"ids are the {(_vertices.UsesLabels ? "labels" : "numbers")}",
            _meaning.DescribeValues()
        ) with
        {
            IfNoUserIsShared = _vertices.UsesLabels
                ? $"To go by the numbers in {lines.Name}, use {source.Flag("columns", "id=id")}."
                : null,
            Notes = [.. Warnings()],
        };
    }

    public Understanding Understanding { get; }

    public double ShareRead => _lines.ShareRead;

    public static bool Recognises(TableLines lines) =>
        lines.Sample.Where(line => line.IsContent).Take(20).Any(line => KeywordOf(Encoding.UTF8.GetBytes(line.Text)) == "vertices");

    /// <summary>In lower case and without its star; empty if the line starts no section.</summary>
    public static string KeywordOf(ReadOnlySpan<byte> line) =>
        line.TrimStart(" \t"u8) is [(byte)'*', .. var rest]
            ? Encoding.UTF8.GetString(rest[..^AfterKeyword(line).Length]).ToLowerInvariant()
            : "";

    public static ReadOnlySpan<byte> AfterKeyword(ReadOnlySpan<byte> line)
    {
        line = line.TrimStart(" \t*"u8);
        while (line is [byte letter, ..] && char.IsAsciiLetter((char)letter))
        {
            line = line[1..];
        }

        return line;
    }

    public void Read(RowWriter rows)
    {
        while (_lines.TryRead(out ReadOnlySpan<byte> line))
        {
            if (KeywordOf(line) is not "" and string keyword)
            {
                if (!Begin(keyword, AfterKeyword(line).Trim(" \t"u8)))
                {
                    break;
                }
            }
            else if (_section != "" && RowText.IsContent(line) && (_lines.Problem ?? ReadRow(new Words(line), rows)) is { } problem)
            {
                rows.AddBad(_lines.Line, problem);
            }
        }

        EndSection();
        if (_relations.Count > 1)
        {
            _note($"Warning: {_lines.Name} has {_relations.Count:N0} relations, which are read as one: {SafeText.List([.. _relations])}.");
        }
    }

    public void Dispose() => _lines.Dispose();

    private IEnumerable<string> Warnings()
    {
        if (_vertices.Clash is { } label)
        {
            yield return $"Warning: two vertices in {_lines.Name} are labelled {SafeText.Quote(label)}, so all go by their numbers.";
        }

        if (_source.IsLinks && _vertices.FirstMode is not null)
        {
            yield return $"Warning: {_lines.Name} is a two-mode network, and both modes are read as users. If the second is items, give it as --ratings.";
        }
    }

    /// <summary>Returns false at a second network, as a project file may have.</summary>
    private bool Begin(string keyword, ReadOnlySpan<byte> rest)
    {
        EndSection();
        if (keyword == "network" || (keyword == "vertices" && _section != ""))
        {
            _note($"Warning: {_lines.Name} has another network from line {_lines.Line} on. Only the first is read.");
            return false;
        }

        _section = keyword switch
        {
            "arcs" or "edges" or "arcslist" or "edgeslist" or "matrix" => keyword,
            "partition" or "vector" or "permutation" or "cluster" or "hierarchy" or "vertices" => "",
            _ => throw new UsageException(
                $"{_lines.Name}, line {_lines.Line}: {SafeText.Quote($"*{keyword}")} is no section of a Pajek network that can be read."
            ),
        };
        if (rest is [(byte)':', ..])
        {
            _relations.Add(Encoding.UTF8.GetString(rest[1..]));
        }

        return true;
    }

    private void EndSection()
    {
        ThrowIfAny(_matrix?.WhyUnfinished);
        _matrix = null;
    }

    /// <summary>A fault in a matrix would move all that follows it, so it cannot be skipped.</summary>
    private void ThrowIfAny(string? problem)
    {
        if (problem is not null)
        {
            throw new UsageException($"{_lines.Name}, line {_lines.Line}: {problem}.");
        }
    }

    private string? ReadRow(Words words, RowWriter rows)
    {
        if (_section == "matrix")
        {
            ReadMatrixRow(words, rows);
            return null;
        }

        // A row may start with the number of its relation, as in "2: 1 5".
        ReadOnlySpan<byte> first = words.Next();
        first = first is [.., (byte)':'] ? words.Next() : first;
        if (_vertices.Find(first) is not { } from)
        {
            return _vertices.WhyNoVertex(first);
        }

        bool isList = _section.EndsWith("list", StringComparison.Ordinal);
        for (bool isFirst = true; (words.TryNext(out ReadOnlySpan<byte> word) && isList) || (isFirst && !isList); isFirst = false)
        {
            if (_vertices.Find(word) is not { } to)
            {
                return _vertices.WhyNoVertex(word);
            }

            // What follows the two may be a value, or straight away a colour, a label or an interval.
            ReadOnlySpan<byte> value = isList ? [] : words.Next();
            if (value is [(>= (byte)'0' and <= (byte)'9') or (byte)'-' or (byte)'.', ..] && Words.Number(value) is null)
            {
                return $"its value is {SafeText.Quote(value)}, which is not a number";
            }

            Add(from, to, Words.Number(value) ?? double.NaN, rows);
        }

        return null;
    }

    private void ReadMatrixRow(Words words, RowWriter rows) =>
        ThrowIfAny((_matrix ??= new PajekMatrix(_vertices)).Read(words, (from, to, value) => Add(from, to, value, rows)));

    private void Add(long from, long to, double value, RowWriter rows)
    {
        if (!_source.IsLinks && _vertices.FirstMode is { } last && from > last == to > last)
        {
            rows.AddBad(_lines.Line, $"vertices {from} and {to} are of the same mode");
            return;
        }

        if (!_source.IsLinks && from > _vertices.FirstMode)
        {
            (from, to) = (to, from);
        }

        bool bothWays = _section is "edges" or "edgeslist" || (_section == "matrix" && _vertices.FirstMode is not null);
        _meaning.Add(
            rows.Chunk,
            _lines.Line,
            _vertices.IdOf(from, stackalloc byte[20]),
            _vertices.IdOf(to, stackalloc byte[20]),
            new EdgeValues(value),
            bothWays
        );
        rows.EndRow();
    }
}
