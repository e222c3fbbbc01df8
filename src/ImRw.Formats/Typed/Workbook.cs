using System.IO.Compression;
using System.Text;
using ExcelDataReader;
using ExcelDataReader.Exceptions;
using ImRw.Formats.Text;

namespace ImRw.Formats.Typed;

/// <summary>An Excel workbook, old or new, whose current sheet is read as lines. A line's number is its row's.</summary>
internal sealed class Workbook : ILines
{
    /// <summary>Excel keeps 15 digits.</summary>
    private const double ExactBelow = 1e15;

    /// <summary>One cell in a far corner makes every cell up to it count.</summary>
    private const long MostCells = 1 << 28;

    private readonly OpenedFile _file;
    private readonly IExcelDataReader _reader;
    private readonly RowBuilder _row = new();
    private int _rows;

    /// <summary>Takes the file over.</summary>
    /// <exception cref="UsageException">It is no workbook that can be read.</exception>
    public Workbook(OpenedFile file)
    {
        _file = file;
        Name = file.Name;

        // The library asks for Windows-1252 by its number, whatever the workbook.
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        Stream bytes = file.Seekable();
        _reader = Attempt(() =>
        {
            CheckArchive(bytes);
            return ExcelReaderFactory.CreateReader(bytes);
        });
        Sheets = Attempt(ListSheets);
    }

    public IReadOnlyList<(string Name, bool IsHidden)> Sheets { get; }

    public string Name { get; private set; }

    public long Line { get; private set; }

    public string? Problem => null;

    public double ShareRead => Math.Min(1, Line / Math.Max(1.0, _rows));

    /// <summary>Goes to the top of the sheet at this place.</summary>
    public void Turn(int sheet)
    {
        _rows = Attempt(() =>
        {
            _reader.Reset();
            for (int passed = 0; passed < sheet; passed++)
            {
                _reader.NextResult();
            }

            return _reader.RowCount;
        });
        Line = 0;
        Name = Sheets.Count == 1 ? _file.Name : $"{_file.Name}, sheet {SafeText.Quote(Sheets[sheet].Name)}";
        if ((long)_rows * _reader.FieldCount > MostCells)
        {
            throw new UsageException(
                $"{Name} spans {_rows:N0} rows and {_reader.FieldCount:N0} columns, but the limit is {MostCells:N0} cells. Delete any stray cell in its far corner."
            );
        }
    }

    public bool TryRead(out ReadOnlySpan<byte> line)
    {
        _row.Clear();
        bool found = Attempt(ReadRow);
        line = _row.Row;
        Line += found ? 1 : 0;
        return found;
    }

    public void Dispose()
    {
        _reader.Dispose();
        _file.Dispose();
    }

    private void CheckArchive(Stream bytes)
    {
        if (!FileSignatures.IsZip(_file.Start))
        {
            return;
        }

        using (var archive = new ZipArchive(bytes, ZipArchiveMode.Read, leaveOpen: true))
        {
            if (
                !archive.Entries.Any(entry =>
                    entry.Name.StartsWith("workbook", StringComparison.OrdinalIgnoreCase)
                    && !entry.Name.EndsWith(".csv", StringComparison.OrdinalIgnoreCase)
                )
            )
            {
                throw new UsageException(
                    $"{Name} is {FileSignatures.DescribeZip(isOpenDocument: archive.GetEntry("content.xml") is not null)}."
                );
            }

            if (archive.GetEntry("xl/workbook.bin") is not null)
            {
                throw new UsageException($"{Name} is a binary Excel workbook; save it as .xlsx or CSV.");
            }

            // No entry is unpacked beyond the length that it declares.
            Expansion.Check(Name, bytes.Length, archive.Entries.Sum(entry => (double)entry.Length), "save the sheet as CSV");
            foreach (
                ZipArchiveEntry part in archive.Entries.Where(entry =>
                    Path.GetExtension(entry.Name).ToLowerInvariant() is ".xml" or ".rels"
                    && !entry.FullName.StartsWith("customXml", StringComparison.OrdinalIgnoreCase)
                )
            )
            {
                CheckPart(part);
            }
        }

        bytes.Position = 0;
    }

    /// <summary>The library holds all the shared strings, at two bytes a letter, and parses each part with no limit of its own.</summary>
    private void CheckPart(ZipArchiveEntry part)
    {
        // Each is an entry of its list, or a cell in a row of a sheet's data.
        const int DepthOfString = 2;
        const int DepthOfCell = 4;

        bool isStrings = part.Name.StartsWith("sharedStrings", StringComparison.OrdinalIgnoreCase);
        long availableBytes = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        string? problem =
            isStrings && 2 * part.Length > availableBytes
                ? $"its {part.Length >> 20:N0} MiB of texts would not fit in the {availableBytes >> 20:N0} MiB of memory that it may use"
                : null;
        var guard = new XmlGuard
        {
            ValueDepth =
                isStrings ? DepthOfString
                : part.FullName.Contains("worksheets/", StringComparison.OrdinalIgnoreCase) ? DepthOfCell
                : XmlGuard.MostDepth,
        };
        using var text = new StreamReader(part.Open(), bufferSize: 1 << 16);
        char[] letters = new char[1 << 14];
        while (problem is null && text.Read(letters) is > 0 and int count)
        {
            problem = guard.Check(letters.AsSpan(0, count));
        }

        if (problem is not null)
        {
            throw new UsageException(
                $"{Name}, in {SafeText.Quote(part.FullName)}: {problem}. If the workbook is sound, save the sheet as CSV."
            );
        }
    }

    private List<(string, bool)> ListSheets()
    {
        List<(string, bool)> sheets = [];
        for (bool found = _reader.ResultsCount > 0; found; found = _reader.NextResult())
        {
            sheets.Add((_reader.Name ?? "", _reader.VisibleState is "hidden" or "veryhidden"));
        }

        return sheets;
    }

    private bool ReadRow()
    {
        if (!_reader.Read())
        {
            return false;
        }

        for (int column = 0; column < _reader.FieldCount; column++)
        {
            _row.Append(column == 0 ? [] : "\t"u8);
            switch (_reader.GetValue(column))
            {
                case string text when column == 0 && IsNote(text):
                    _row.Append(Encoding.UTF8.GetBytes(text.ReplaceLineEndings(" ")));
                    break;
                case string text:
                    _row.Text(text.AsSpan().Trim());
                    break;
                case double number:
                    _row.Number(number, ExactBelow);
                    break;
                case int whole:
                    _row.Value(whole);
                    break;
                case DateTime time:
                    _row.Time(time);
                    break;
                case { } other:
                    _row.Text(other.ToString());
                    break;
            }
        }

        return true;
    }

    /// <summary>A comment has its row to itself. Beside other cells, such a text is an id.</summary>
    private bool IsNote(string text) => text is ['#' or '%', ..] && Enumerable.Range(1, _reader.FieldCount - 1).All(_reader.IsDBNull);

    /// <summary>The library meets a damaged file with whatever exception the damage leads to.</summary>
    private T Attempt<T>(Func<T> step)
    {
        try
        {
            return step();
        }
        catch (InvalidPasswordException)
        {
            throw new UsageException($"{Name} is an Excel workbook with a password. Save it without one.");
        }
        catch (Exception failure) when (failure is not (UsageException or OutOfMemoryException))
        {
            string what =
                FileSignatures.IsZip(_file.Start) && _file.Extension is not ['.', 'x', 'l', ..]
                    ? "a zip archive or an Excel workbook"
                    : "an Excel workbook";
            throw new UsageException($"{Name} is {what} that is damaged or cannot be read: {SafeText.Quote(failure.Message)}.", failure);
        }
    }
}
