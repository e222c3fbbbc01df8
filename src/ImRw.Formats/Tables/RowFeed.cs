using System.Text;
using ImRw.Formats.Text;

namespace ImRw.Formats.Tables;

/// <summary>
/// Feeds the CSV library a table's data rows as strict CSV, and queues beside each its line number and any fault.
/// A faulty row is fed as a placeholder, so that rows and the queue stay in step.
/// </summary>
internal sealed class RowFeed(TableLines lines, string delimiter, long firstLine) : TextReader
{
    /// <summary>A stray quote must not swallow the file, so a quoted cell may run over this many lines at most.</summary>
    private const int MostLinesInRow = 200;

    private readonly StringBuilder _row = new();
    private int _delivered;

    public Queue<(long Line, string? Problem)> Rows { get; } = new();

    /// <summary>Comment lines among the data that have a row's shape, and so may be rows whose first id starts with # or %.</summary>
    public (long Count, long FirstLine) RowLikeComments { get; private set; }

    public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

    public override int Read(Span<char> buffer)
    {
        int filled = 0;
        while (filled < buffer.Length && (_delivered < _row.Length || NextRow()))
        {
            int count = Math.Min(buffer.Length - filled, _row.Length - _delivered);
            _row.CopyTo(_delivered, buffer[filled..], count);
            (filled, _delivered) = (filled + count, _delivered + count);
        }

        return filled;
    }

    private bool NextRow()
    {
        while (lines.Read() is { } line)
        {
            if (line.Number >= firstLine && line.IsContent)
            {
                string? problem = line.Problem ?? RowText.Rewrite(line.Text, delimiter, _row.Clear());
                problem = problem == RowText.OpenQuote ? Continue(line) : problem;
                Rows.Enqueue((line.Number, problem));
                (problem is null ? _row : _row.Clear().Append('?')).Append('\n');
                _delivered = 0;
                return true;
            }

            if (
                line.Number >= firstLine
                && line.Text is ['#' or '%', not (' ' or '#' or '%'), ..]
                && RowText.Split(line.Text, delimiter).Length > 1
            )
            {
                RowLikeComments = (RowLikeComments.Count + 1, RowLikeComments.Count == 0 ? line.Number : RowLikeComments.FirstLine);
            }
        }

        return false;
    }

    /// <summary>Joins lines until the quote closes. If it does not, they are put back, and only the first is at fault.</summary>
    private string? Continue(SourceLine first)
    {
        var taken = new Stack<SourceLine>();
        (string text, string? problem) = (first.Text, RowText.OpenQuote);
        while (
            problem == RowText.OpenQuote
            && taken.Count < MostLinesInRow
            && text.Length < LineReader.MaxLineBytes
            && lines.Read() is { } next
        )
        {
            taken.Push(next);
            text = $"{text}\n{next.Text}";
            problem = next.Problem ?? (next.Text.Contains('"') ? RowText.Rewrite(text, delimiter, _row.Clear()) : problem);
        }

        while (problem is not null && taken.TryPop(out SourceLine unused))
        {
            lines.Unread(unused);
        }

        return problem is null ? null : RowText.OpenQuote;
    }
}
