using ImRw.Formats.Sources;
using ImRw.Formats.Tables;
using ImRw.Formats.Text;

namespace ImRw.Formats.Typed;

/// <summary>
/// A Parquet file or a folder of parts, read as a table whose header is the schema. A line's number is its row's, over all parts.
/// </summary>
internal sealed class ParquetFile : INetworkFile
{
    /// <summary>
    /// Columns that are wider than this, such as the text of reviews, are not even sampled unless their name asks for it.
    /// </summary>
    private const int MostSampledBytesPerRow = 64;

    private readonly OpenedFile? _file;
    private readonly List<ParquetPart> _parts;
    private readonly ITableFile _table;

    /// <param name="source">The input.</param>
    /// <param name="file">Is taken over. Null for a folder.</param>
    /// <param name="open">Makes a table of the first rows, which start with the header.</param>
    /// <param name="note">Is told of what looks wrong.</param>
    public ParquetFile(InputFile source, OpenedFile? file, Func<TextGrid, ITableFile> open, Action<string> note)
    {
        _file = file;
        Stream? bytes = file?.Seekable();
        _parts = bytes is null ? ParquetParts.In(source.Path, note) : [new ParquetPart(source.Name, () => bytes, IsShared: true, [])];
        bool IsSampled(int column, string[] names, double bytesPerRow) =>
            bytesPerRow <= MostSampledBytesPerRow
            || column < 2
            || source.Columns is not null
            || source.IsProfiles
            || ColumnNames.RolesOf(source.IsLinks).Any(role => ColumnNames.Find(names, role, source.IsLinks) == column);

        using var sample = new TableLines(new ParquetLines(source.Name, _parts, IsSampled, needsAll: false), skipLines: 0);
        var grid = new TextGrid(sample, RowBuilder.Delimiter)
        {
            Container = file is null ? $"Parquet, in {_parts.Count:N0} parts" : "Parquet",
        };
        _table = open(grid);
    }

    public Understanding Understanding => _table.Understanding;

    public double ShareRead => _table.ShareRead;

    public void Read(RowWriter rows)
    {
        _table.Lines = new TableLines(
            new ParquetLines(Understanding.Name, _parts, (column, _, _) => _table.Uses(column), needsAll: true),
            skipLines: 0
        );
        _table.Read(rows);
    }

    public void Dispose()
    {
        _table.Dispose();
        _file?.Dispose();
    }
}
