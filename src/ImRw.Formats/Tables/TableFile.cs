using ImRw.Formats.Sources;
using ImRw.Formats.Text;
using Sylvan.Data.Csv;

namespace ImRw.Formats.Tables;

/// <summary>A table of links or activities: opening it settles its layout, and reading streams its rows.</summary>
internal sealed class TableFile : IDisposable
{
    private const int RowsForHint = 50;

    private readonly TableLines _lines;
    private readonly TableLayout _layout;
    private readonly ReadOptions _options;
    private readonly Action<string> _note;

    public TableFile(InputFile source, ReadOptions options, Action<string> note)
    {
        (Source, _options, _note) = (source, options, note);
        _lines = new TableLines(source.Path, options, note);
        try
        {
            _layout = new TableLayout(
                source,
                _lines,
                options.Delimiter is { Length: > 0 } name ? Delimiters.FromName(name) : null,
                CountRows
            );
        }
        catch
        {
            _lines.Dispose();
            throw;
        }

        note($"{Reader.Name}: {(source.IsLinks ? "links" : $"activities of kind {SafeText.Escape(source.Kind)}")}; {_layout}.");
        HintAtTimes();
        if (HasTimes && TimeCells.LookLikeDays(SampleOf(_layout.Columns[Role.Time])))
        {
            note(
                $"Warning: the times in {Reader.Name} are read as seconds, but look like a spreadsheet's days. "
                    + "If they are, save them as dates, or a time to live and a horizon will be wrong."
            );
        }
    }

    public InputFile Source { get; }

    public LineReader Reader => _lines.Reader;

    public bool HasTimes => _layout.Columns[Role.Time] >= 0;

    public void Read(EventRules rules, long nowMs, FileTally tally, EventSink sink)
    {
        using var feed = new RowFeed(_lines, _layout.Delimiter, _layout.FirstLine);
        var csvOptions = new CsvDataReaderOptions
        {
            HasHeaders = false,
            Delimiter = RowText.Separator,
            Comment = '\0',
            MaxBufferSize = 8 * LineReader.MaxLineBytes,
        };
        using var row = CsvDataReader.Create(feed, csvOptions);
        var decoder = new RowDecoder(Source, _layout, _options);
        (bool watchSigns, long negatives) = (Source.IsLinks && _layout.Columns.IsIgnored(2), 0);
        while (row.Read())
        {
            (long line, string? problem) = feed.Rows.Dequeue();
            if (decoder.IsHeader(row))
            {
                continue;
            }

            Utf8Event e = default;
            try
            {
                problem ??= decoder.Decode(row, out e);
            }
            catch (UsageException ambiguous)
            {
                throw new UsageException($"{Reader.Name}, line {line}: {ambiguous.Message}");
            }

            if (problem is null && e.Weight <= 0)
            {
                tally.NotPositive();
            }
            else if ((problem ?? rules.Check(e, nowMs)) is { } refusal)
            {
                tally.Bad(line, refusal);
            }
            else
            {
                negatives += watchSigns && RowDecoder.Cell(row, 2) is ['-', >= '0' and <= '9' or '.', ..] ? 1 : 0;
                tally.Count(e, isTableRow: true);
                sink(e);
                if (_layout.IsSymmetric && !e.User.SequenceEqual(e.Target))
                {
                    sink(e with { User = e.Target, Target = e.User });
                }
            }
        }

        Conclude(tally, feed, negatives);
    }

    public void Dispose() => _lines.Dispose();

    private string[] SampleOf(int column) => [.. _layout.Sample.Take(RowsForHint).Select(row => row.ElementAtOrDefault(column) ?? "")];

    /// <summary>Unless the user has said what the columns are, and left this one out.</summary>
    private void HintAtTimes()
    {
        ColumnMap columns = _layout.Columns;
        int column = Enumerable
            .Range(0, HasTimes || Source.Columns is not null ? 0 : columns.Width)
            .Where(columns.IsIgnored)
            .FirstOrDefault(place => TimeCells.LookLikeTimes(SampleOf(place)), -1);
        if (column >= 0)
        {
            _note(
                $"Hint: column {column + 1} of {Reader.Name} looks like times, and is ignored. "
                    + $"A time to live and 'imrw backtest' need them: use {columns.FlagWith(Role.Time, column)}."
            );
        }
    }

    private void Conclude(FileTally tally, RowFeed feed, long negatives)
    {
        if (_layout.PossibleCount == tally.Rows - 1)
        {
            throw new UsageException(
                $"{Reader.Name}, line {_layout.FirstLine}: this was read as a row, but it gives the number of rows after it. "
                    + $"If it is a line of counts, use --skip-lines {_layout.FirstLine}."
            );
        }

        if (_layout.DeclaredRows is { } declared && declared != tally.Rows)
        {
            _note($"Warning: {Reader.Name} says that it has {declared:N0} entries, but has {tally.Rows:N0}. Was it cut short?");
        }

        if (negatives > 0)
        {
            _note(
                $"Warning: the ignored third column of {Reader.Name} is negative in {negatives:N0} rows, which may mean distrust. "
                    + "They count as links; to skip them, use --link-columns from,to,weight."
            );
        }

        if (feed.RowLikeComments is ( > 0, _) comments)
        {
            _note(
                $"Warning: {Reader.Name} has {comments.Count:N0} comments that look like rows, "
                    + $"the first in line {comments.FirstLine}. Put an id that starts with # or % in quotes."
            );
        }

        tally.Finish(Source.ColumnsFlag);
    }

    /// <summary>Reads the file once more, if it is one that can be.</summary>
    private long? CountRows()
    {
        if (_lines.Ended)
        {
            return _lines.Sample.Count(line => line.IsContent);
        }

        if (LineReader.SizeOf(Source.Path) == 0)
        {
            return null;
        }

        using var again = new TableLines(Source.Path, _options, _ => { });
        long rows = 0;
        while (again.Read() is { } line)
        {
            rows += line.IsContent ? 1 : 0;
        }

        return rows;
    }
}
