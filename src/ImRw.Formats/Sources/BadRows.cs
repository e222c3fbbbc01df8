namespace ImRw.Formats.Sources;

/// <summary>
/// What a file's bad rows lead to. The first one ends its events, unless they are to be skipped. Where most rows are bad, the file is
/// being misread and the rest are nonsense too, so skipping is neither advised nor allowed.
/// </summary>
/// <param name="file">How the file was understood.</param>
/// <param name="skip">Whether they are to be skipped.</param>
/// <param name="isPipe">Whether reading on could mean waiting.</param>
/// <param name="note">Is told of the first few skipped.</param>
internal sealed class BadRows(Understanding file, bool skip, bool isPipe, Action<string> note)
{
    private const int RowsShown = 10;

    /// <summary>How far to read on after the first, to learn whether it is the exception: about half a second.</summary>
    private const int RowsReadOn = 1 << 22;

    private EventBatch _heldBack = new();
    private BadRow? _first;
    private long _rowsAtFirst;

    public long Count { get; private set; }

    /// <summary>Leaves in the chunk the events that may be used now.</summary>
    /// <param name="chunk">The next chunk.</param>
    /// <param name="rows">All the file's rows so far, with this chunk's, but for its bad ones.</param>
    /// <exception cref="UsageException">The reading ends here.</exception>
    public void Take(RowChunk chunk, long rows)
    {
        int usable =
            _first is not null ? 0
            : chunk.Bad.Count > 0 ? chunk.Bad[0].EventsBefore
            : chunk.Events.Count;
        chunk.Bad.ForEach(row => Add(row, rows));
        rows += Count;
        if (skip)
        {
            HoldBackWhile(Count * 2 > rows, chunk);
        }
        else
        {
            chunk.Events.Truncate(usable);
        }

        bool isOver = chunk.IsLast || chunk.Failure is not null;
        if (_first is { } first && (skip ? isOver && Count * 2 > rows : isOver || isPipe || rows - _rowsAtFirst > RowsReadOn))
        {
            throw new UsageException($"{file.Name}, line {first.Line}: {first.Problem}. {Advice(rows)}");
        }
    }

    private void Add(BadRow row, long rows)
    {
        if (++Count == 1)
        {
            _first = row;
            _rowsAtFirst = rows;
        }

        if (skip && Count <= RowsShown)
        {
            note(
                $"{file.Name}, line {row.Line}: skipped: {row.Problem}.{(Count == RowsShown ? " Further bad rows are only counted." : "")}"
            );
        }
    }

    private void HoldBackWhile(bool inDoubt, RowChunk chunk)
    {
        if (!inDoubt && _heldBack.Count == 0)
        {
            return;
        }

        for (int index = 0; index < chunk.Events.Count; index++)
        {
            _heldBack.Add(chunk.Events[index]);
        }

        chunk.Events.Clear();
        if (!inDoubt)
        {
            (chunk.Events, _heldBack) = (_heldBack, chunk.Events);
        }
    }

    private string Advice(long rows)
    {
        string share = $"Bad rows: {Count:N0} of the {rows:N0} read";
        return Count * 2 < rows
            ? $"{share}. To go on past such rows, use --skip-bad-rows."
            : $"{share}{(skip ? ", which is too many to skip" : "")}. {file.IfMostRowsAreBad}".TrimEnd();
    }
}
