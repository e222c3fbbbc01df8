using ImRw.Formats.Sources;
using ImRw.Formats.Tables;

namespace ImRw.Formats.Graphs;

/// <summary>Matrix Market's dense form: a value on each line, column by column, and of a symmetric matrix only the lower triangle.</summary>
internal sealed class MatrixMarketArrayFile : INetworkFile
{
    private readonly TableLines _lines;
    private readonly EdgeMeaning _meaning;
    private readonly bool _symmetric;
    private readonly long _rows;
    private readonly long _columns;
    private readonly long _countsLine;

    public MatrixMarketArrayFile(InputFile source, TableLines lines)
    {
        _lines = lines;
        SourceLine[] content = [.. lines.Sample.Where(line => line.IsContent)];
        if (
            content is []
            || RowText.Split(content[0].Text, RowText.Whitespace).Select(NumberCells.Whole).ToArray()
                is not [> 0 and long rows, > 0 and long columns]
        )
        {
            throw new UsageException($"{lines.Name}: Matrix Market's line of rows and columns is missing.");
        }

        MatrixMarketBanner.CheckSquare(source, lines.Name, rows, columns);
        _rows = rows;
        _columns = columns;
        _countsLine = content[0].Number;
        _symmetric = MatrixMarketBanner.IsSymmetric(MatrixMarketBanner.WordsOf(lines), source, lines.Name);
        _meaning = new EdgeMeaning(source);
        _meaning.JudgeValues(content.Skip(1).Select(line => NumberCells.Loosely(line.Text) ?? 0));
        Understanding = _meaning.Understand(
            lines.Name,
            $"Matrix Market, dense{(_symmetric ? " and symmetric" : "")}",
            _meaning.DescribeValues()
        );
    }

    public Understanding Understanding { get; }

    public double ShareRead => _lines.ShareRead;

    public static bool Recognises(TableLines lines) => MatrixMarketBanner.WordsOf(lines).Contains("array");

    public void Read(RowWriter rows)
    {
        Span<byte> from = stackalloc byte[20];
        Span<byte> to = stackalloc byte[20];
        long row = 1;
        long column = 1;
        while (_lines.TryRead(out ReadOnlySpan<byte> line))
        {
            if (_lines.Line <= _countsLine || !RowText.IsContent(line))
            {
                continue;
            }

            ReadOnlySpan<byte> word = new Words(line).Next();
            if (column > _columns || Words.Number(word) is not { } value)
            {
                throw new UsageException(
                    $"{_lines.Name}, line {_lines.Line}: {SafeText.Quote(word)} is no value of a matrix of {_rows:N0} by {_columns:N0}."
                );
            }

            if (value != 0)
            {
                _meaning.Add(rows.Chunk, _lines.Line, Words.Digits(row, from), Words.Digits(column, to), new EdgeValues(value), _symmetric);
                rows.EndRow();
            }

            if (++row > _rows)
            {
                column++;
                row = _symmetric ? column : 1;
            }
        }

        if (column <= _columns)
        {
            throw new UsageException($"{_lines.Name} ends in column {column:N0} of {_columns:N0}. Was it cut short?");
        }
    }

    public void Dispose() => _lines.Dispose();
}
