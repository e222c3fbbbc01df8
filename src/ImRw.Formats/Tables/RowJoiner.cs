using System.Text;
using ImRw.Formats.Sources;
using ImRw.Formats.Text;

namespace ImRw.Formats.Tables;

/// <summary>Hands over a file's rows to be decoded: its lines of content from some line on, joined where a quoted cell runs over several.</summary>
internal sealed class RowJoiner(TableLines lines, string delimiter, long firstLine, int mostRowBytes)
{
    /// <summary>For rows that grow with the network, such as a user's whole list.</summary>
    public const int MostListBytes = 16 << 20;

    /// <summary>A stray quote must not swallow the file, so a quoted cell may run over this many lines at most.</summary>
    public const int MostLinesInRow = 200;

    private readonly RowCells _cells = new(delimiter);
    private long _rowLikeComments;
    private long _firstRowLikeComment;

    public long Rows { get; private set; }

    /// <summary>Of comment lines among the data that have a row's shape, and so may be rows whose first id starts with # or %.</summary>
    public string? Warning =>
        _rowLikeComments == 0
            ? null
            : $"Warning: {lines.Name} has {_rowLikeComments:N0} comments that look like rows, "
                + $"the first in line {_firstRowLikeComment}. Put an id that starts with # or % in quotes.";

    public void WriteTo(RowWriter rows)
    {
        lines.CallBeforeWaiting(rows.Flush);
        while (lines.TryRead(out ReadOnlySpan<byte> line))
        {
            if (line.Length > mostRowBytes)
            {
                throw LineReader.TooLong(lines.Name, lines.Line, mostRowBytes);
            }

            if (lines.Line < firstLine)
            {
                continue;
            }

            if (!RowText.IsContent(line))
            {
                NoteComment(line);
                continue;
            }

            Rows++;
            if (line.Contains((byte)'"') && lines.Problem is null && _cells.Split(line) == RowCells.OpenQuote)
            {
                Join(lines.Line, Encoding.UTF8.GetString(line), rows);
            }
            else
            {
                rows.AddText(lines.Line, line, lines.Problem);
            }
        }
    }

    private void NoteComment(ReadOnlySpan<byte> line)
    {
        if (
            line is [(byte)'#' or (byte)'%', not ((byte)' ' or (byte)'#' or (byte)'%'), ..]
            && _cells.Split(line) is null
            && _cells.Count > 1
        )
        {
            _firstRowLikeComment = _rowLikeComments++ == 0 ? lines.Line : _firstRowLikeComment;
        }
    }

    /// <summary>Joins lines until the quote closes. If it does not, they are put back, and only the first is at fault.</summary>
    private void Join(long number, string first, RowWriter rows)
    {
        var taken = new Stack<SourceLine>();
        var text = new StringBuilder(first);
        string? problem = RowCells.OpenQuote;
        while (
            problem == RowCells.OpenQuote
            && taken.Count < MostLinesInRow
            && text.Length < LineReader.MaxLineBytes
            && lines.TryRead(out ReadOnlySpan<byte> next)
        )
        {
            taken.Push(new SourceLine(lines.Line, Encoding.UTF8.GetString(next), lines.Problem));
            text.Append('\n').Append(taken.Peek().Text);
            problem = lines.Problem ?? (next.Contains((byte)'"') ? _cells.Split(Encoding.UTF8.GetBytes(text.ToString())) : problem);
        }

        while (problem is not null && taken.TryPop(out SourceLine unused))
        {
            lines.Unread(unused);
        }

        rows.AddText(number, problem is null ? Encoding.UTF8.GetBytes(text.ToString()) : [], problem is null ? null : RowCells.OpenQuote);
    }
}
