using System.Text;
using ImRw.Formats.Text;
using Parquet;
using Parquet.Schema;

namespace ImRw.Formats.Typed;

/// <summary>
/// The rows of Parquet parts as lines, one row group in memory at a time. Line 0 is the first part's column names, by which the other
/// parts' columns are found. Only wanted columns are read; the others are empty.
/// </summary>
/// <param name="name">What messages call the input.</param>
/// <param name="parts">At least one.</param>
/// <param name="wants">Is given a column's place, the names of all, and its bytes for each row in the first row group.</param>
/// <param name="needsAll">Whether a wanted column that a part lacks, or that cannot be decoded, is refused. Otherwise it is empty.</param>
internal sealed class ParquetLines(string name, IReadOnlyList<ParquetPart> parts, Func<int, string[], double, bool> wants, bool needsAll)
    : ILines
{
    /// <summary>Of one column in one row group, which is read whole. Writers keep to a million or so.</summary>
    private const int MostValues = 1 << 26;

    private const int MostBytes = 1 << 30;

    private readonly RowBuilder _row = new();
    private string[] _names = [];
    private bool[] _wanted = [];
    private (DataField? Field, ParquetColumn? Column, byte[] Constant)[] _cells = [];
    private ParquetReader? _reader;
    private int _part = -1;
    private int _nextGroup;
    private long _rowsLeft;
    private double _unpackedBytes;
    private long _partBytes;

    public string Name => name;

    public long Line { get; private set; } = -1;

    public string? Problem => null;

    public double ShareRead => (Math.Max(0, _part) + (_nextGroup / Math.Max(1.0, _reader?.RowGroupCount ?? 1))) / (parts.Count + 0.01);

    public bool TryRead(out ReadOnlySpan<byte> line)
    {
        _row.Clear();
        bool found;
        try
        {
            found = Line < 0 ? WriteHeader() : WriteRow();
        }
        catch (Exception failure) when (failure is not (UsageException or OutOfMemoryException))
        {
            throw Unreadable(failure, "is a Parquet file");
        }

        line = _row.Row;
        Line += found ? 1 : 0;
        return found;
    }

    public void Dispose() => _reader?.DisposeAsync().AsTask().GetAwaiter().GetResult();

    /// <summary>A field inside a struct goes by its path; a list goes by its own name.</summary>
    private static string NameOf(DataField field) =>
        field.MaxRepetitionLevel > 0 && field.Path.ToList() is [string list, "list" or "bag" or "array", ..] and { Count: <= 3 }
            ? list
            : string.Join('.', field.Path.ToList());

    /// <summary>The library meets damage with whatever exception that leads to.</summary>
    private UsageException Unreadable(Exception failure, string what) =>
        new(
            $"{parts[_part].Name} {what} that is damaged or cannot be read: {SafeText.Quote(failure.Message)}. "
                + "If other tools read it, write just the columns that matter again, with Snappy and data pages of version 1.",
            failure
        );

    private bool WriteHeader()
    {
        DataField[] fields = OpenNextPart();
        _names = [.. fields.Select(NameOf), .. parts[0].Partition.Select(pair => pair.Column).Except(fields.Select(NameOf))];
        using ParquetRowGroupReader? first = _reader!.RowGroupCount > 0 ? _reader.OpenRowGroupReader(0) : null;
        double BytesPerRow(int column) =>
            column >= fields.Length || first is null
                ? 0
                : (first.GetMetadata(fields[column])?.MetaData?.TotalUncompressedSize - 1024 ?? 0) / Math.Max(1.0, first.RowCount);

        _wanted = [.. Enumerable.Range(0, _names.Length).Select(column => wants(column, _names, BytesPerRow(column)))];
        Bind(fields);
        foreach ((int column, string header) in _names.Index())
        {
            _row.Append(column == 0 ? [] : "\t"u8);
            _row.Text(header, alwaysQuoted: true);
        }

        return true;
    }

    private bool WriteRow()
    {
        while (_rowsLeft <= 0)
        {
            if (_nextGroup < _reader!.RowGroupCount)
            {
                LoadNextGroup();
            }
            else if (_part + 1 < parts.Count)
            {
                Bind(OpenNextPart());
            }
            else
            {
                return false;
            }
        }

        _rowsLeft--;
        for (int column = 0; column < _cells.Length; column++)
        {
            _row.Append(column == 0 ? [] : "\t"u8);
            _cells[column].Column?.WriteNext(_row);
            _row.Text(_cells[column].Constant);
        }

        _unpackedBytes += _row.Row.Length;
        Expansion.Check(parts[_part].Name, _partBytes, _unpackedBytes, "write it without compression");
        return true;
    }

    private DataField[] OpenNextPart()
    {
        Dispose();
        _reader = null;
        ParquetPart part = parts[++_part];
        Stream bytes = part.Open();
        try
        {
            _partBytes = bytes.Length;
            _reader = ParquetReader
                .CreateAsync(bytes, new ParquetOptions { UseBigDecimal = true }, leaveStreamOpen: part.IsShared)
                .GetAwaiter()
                .GetResult();
        }
        catch when (!part.IsShared)
        {
            bytes.Dispose();
            throw;
        }

        _nextGroup = 0;
        _unpackedBytes = 0;

        // pandas keeps the numbers of its rows in a column of this name.
        return [.. _reader.Schema.GetDataFields().Where(field => !field.Name.StartsWith("__index_level_", StringComparison.Ordinal))];
    }

    private void Bind(DataField[] fields)
    {
        ParquetPart part = parts[_part];
        _cells = new (DataField?, ParquetColumn?, byte[])[_names.Length];
        for (int column = 0; column < _names.Length; column++)
        {
            // A name may come twice, as in Person.id and Person.id.
            string header = _names[column];
            DataField? field = _wanted[column]
                ? fields.Where(field => NameOf(field) == header).ElementAtOrDefault(_names.Take(column).Count(other => other == header))
                : null;
            string? constant = field is null ? part.Partition.FirstOrDefault(pair => pair.Column == header).Value : null;
            _cells[column] = (field, field is null ? null : ParquetColumn.For(field), Encoding.UTF8.GetBytes(constant ?? ""));
            if (needsAll && _wanted[column] && _cells[column].Column is null && constant is null)
            {
                throw new UsageException(
                    field is null
                        ? $"{part.Name} has no column {SafeText.Quote(header)}, unlike {parts[0].Name}."
                        : $"{part.Name}: column {SafeText.Quote(header)} is of a type that can be no id, number or time."
                );
            }
        }
    }

    private void LoadNextGroup()
    {
        using ParquetRowGroupReader group = _reader!.OpenRowGroupReader(_nextGroup++);
        _rowsLeft = group.RowCount;
        for (int column = 0; column < _cells.Length && _rowsLeft > 0; column++)
        {
            if (_cells[column] is not (DataField field, ParquetColumn cells, _))
            {
                continue;
            }

            Parquet.Meta.ColumnMetaData chunk =
                group.GetMetadata(field)?.MetaData ?? throw new InvalidDataException("A row group lacks a column.");
            if (chunk.NumValues > MostValues || chunk.TotalUncompressedSize > MostBytes)
            {
                throw new UsageException(
                    $"{parts[_part].Name} has a row group with over {MostValues:N0} values or 1 GiB in one column, which is the limit. Write it in smaller groups."
                );
            }

            try
            {
                cells.Load(group, (int)chunk.NumValues);
            }
            catch (Exception failure) when (failure is not (UsageException or OutOfMemoryException))
            {
                _cells[column].Column = !needsAll ? null : throw Unreadable(failure, $"has a column {SafeText.Quote(_names[column])}");
            }
        }
    }
}
