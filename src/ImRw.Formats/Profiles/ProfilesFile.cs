using System.Text;
using ImRw.Formats.Sources;
using ImRw.Formats.Tables;
using ImRw.Formats.Text;

namespace ImRw.Formats.Profiles;

/// <summary>A table with users' names, costs and segments.</summary>
internal sealed class ProfilesFile : ITableFile
{
    private readonly ProfileColumns _columns;
    private readonly ProfileBook _book;
    private readonly Action<string> _note;
    private readonly string _delimiter;
    private readonly long _firstLine;
    private readonly RowCells _cells;
    private readonly IdCells _ids;
    private readonly ProfileCells _parts;
    private readonly int _user;
    private readonly byte[]? _userHeader;

    /// <param name="source">The file.</param>
    /// <param name="grid">Its first rows.</param>
    /// <param name="firstIsHeader">Whether its format says so.</param>
    /// <param name="options">Settles what the content leaves open.</param>
    /// <param name="book">Is shared by all the tables of profiles.</param>
    /// <param name="note">Is told of what looks wrong.</param>
    /// <exception cref="UsageException">The columns are in doubt.</exception>
    public ProfilesFile(InputFile source, TextGrid grid, bool firstIsHeader, ReadOptions options, ProfileBook book, Action<string> note)
    {
        string[][] rows = [.. grid.Rows.Select(row => row.Cells)];
        _columns = new ProfileColumns(source, rows, firstIsHeader);
        _book = book;
        _note = note;
        _delimiter = grid.Delimiter;
        _firstLine = grid.LineOf(_columns.HeaderRow + 1);
        _user = _columns[ProfilePart.User];
        _userHeader = _columns.Header?.ElementAtOrDefault(_user) is { } name && !firstIsHeader ? Encoding.UTF8.GetBytes(name) : null;
        string[][] sample = rows[(_columns.HeaderRow + 1)..];
        _cells = new RowCells(grid.Delimiter);
        _ids = new IdCells(sample.Select(row => row.ElementAtOrDefault(_user) ?? ""), "user");
        _parts = new ProfileCells(_columns, sample, options.DecimalMark, grid.Delimiter);
        Lines = grid.Lines;
        string header =
            firstIsHeader ? ""
            : _columns.HeaderRow < 0 ? "no header; "
            : $"header in line {grid.LineOf(_columns.HeaderRow)}; ";
        Understanding = new Understanding(Lines.Name, $"{grid.Form}; {header}{_columns}")
        {
            IfMostRowsAreBad = $"If the columns are not what they were taken for, say what they are with {source.ColumnsFlag}.",
            Notes = [.. _columns.Hints()],
        };
    }

    public Understanding Understanding { get; }

    public TableLines Lines { get; set; }

    public double ShareRead => Lines.ShareRead;

    public bool Uses(int column) => _columns.IsUsed(column);

    public void Read(RowWriter rows)
    {
        var joiner = new RowJoiner(Lines, _delimiter, _firstLine, LineReader.MaxLineBytes);
        rows.DecodingInOrder = Decode;
        joiner.WriteTo(rows);
        if (joiner.Warning is { } warning)
        {
            _note(warning);
        }
    }

    public void Dispose() => Lines.Dispose();

    private void Decode(long line, ReadOnlySpan<byte> text, RowChunk chunk)
    {
        string? problem = _cells.Split(text);

        // Files that were joined end to end repeat their header.
        if (problem is null && _userHeader is not null && _cells[_user].SequenceEqual(_userHeader) && RepeatsHeader())
        {
            return;
        }

        if ((problem ?? CheckWidth() ?? Add(line, chunk)) is { } fault)
        {
            chunk.AddBad(line, fault);
        }
    }

    private bool RepeatsHeader() => _columns.Header!.Index().All(cell => Encoding.UTF8.GetString(_cells[cell.Index]) == cell.Item);

    private string? CheckWidth() =>
        Enumerable.Range(_columns.Width, Math.Max(0, _cells.Count - _columns.Width)).Any(column => !_cells[column].IsEmpty)
            ? $"it has {_cells.Count} columns, but the table has {_columns.Width}; quote any cell that holds the delimiter"
            : null;

    private string? Add(long line, RowChunk chunk)
    {
        string? problem = _ids.Read(_cells[_user], out ReadOnlySpan<byte> user) ?? (user.IsEmpty ? "'user' is missing or empty" : null);
        if (problem is not null)
        {
            return problem;
        }

        if (_parts.Read(_cells, out ProfileFacts facts) is { } fault)
        {
            return fault;
        }

        problem = _book.Add(Encoding.UTF8.GetString(user), facts, out Profile profile);
        if (problem is null)
        {
            chunk.Add(
                line,
                new Utf8Event
                {
                    Type = EventType.Profile,
                    User = user,
                    Profile = profile,
                }
            );
        }

        return problem;
    }
}
