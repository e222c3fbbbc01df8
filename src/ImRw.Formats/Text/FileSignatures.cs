using System.Text;

namespace ImRw.Formats.Text;

/// <summary>What a file's first bytes say about it.</summary>
internal static class FileSignatures
{
    private const string Unpack = "; unpack it first, or pipe it in with - as the file name";

    /// <summary>The encoding that a byte-order mark declares or that the zero bytes of UTF-16 betray, and the mark's length.</summary>
    public static (Encoding? Encoding, int MarkBytes) DetectEncoding(ReadOnlySpan<byte> start)
    {
        int evenZeros = 0;
        int oddZeros = 0;
        for (int at = 0; at + 1 < start.Length; at += 2)
        {
            evenZeros += start[at] == 0 && start[at + 1] >= '\t' ? 1 : 0;
            oddZeros += start[at + 1] == 0 && start[at] >= '\t' ? 1 : 0;
        }

        return start switch
        {
            [0xEF, 0xBB, 0xBF, ..] => (Encoding.UTF8, 3),
            [0xFF, 0xFE, 0, 0, ..] => (Encoding.UTF32, 4),
            [0, 0, 0xFE, 0xFF, ..] => (new UTF32Encoding(bigEndian: true, byteOrderMark: false), 4),
            [0xFF, 0xFE, ..] => (Encoding.Unicode, 2),
            [0xFE, 0xFF, ..] => (Encoding.BigEndianUnicode, 2),
            _ when oddZeros * 3 > start.Length => (Encoding.Unicode, 0),
            _ when evenZeros * 3 > start.Length => (Encoding.BigEndianUnicode, 0),
            _ => (null, 0),
        };
    }

    /// <summary>The first bytes as text, good enough to recognise keywords in.</summary>
    public static string StartAsText(ReadOnlySpan<byte> start, Encoding? encoding)
    {
        (Encoding? chosen, int markBytes) = ChooseEncoding(start, encoding);
        return (chosen ?? Encoding.UTF8).GetString(start[markBytes..]);
    }

    /// <summary>A byte order mark overrules the user, who overrules a guess.</summary>
    public static (Encoding? Encoding, int MarkBytes) ChooseEncoding(ReadOnlySpan<byte> start, Encoding? given)
    {
        (Encoding? detected, int markBytes) = DetectEncoding(start);
        return (markBytes > 0 ? detected : given ?? detected, markBytes);
    }

    /// <summary>A text table could start with PAR1 too, but not go on with a control character.</summary>
    public static bool IsParquet(ReadOnlySpan<byte> start) =>
        start.StartsWith("PAR1"u8) && start[4..] is [< 32 and not (9 or 10 or 13), ..];

    public static bool IsZip(ReadOnlySpan<byte> start) => start is [0x50, 0x4B, 3, 4, ..];

    /// <summary>The oldest workbooks have no container, and start with a short record.</summary>
    public static bool MayBeWorkbook(ReadOnlySpan<byte> start) =>
        IsZip(start) || IsCompound(start) || start is [9, 0 or 2 or 4 or 8, 4 or 6 or 8 or 16, 0, ..];

    /// <summary>Microsoft's container, which holds an old workbook or an encrypted one.</summary>
    private static bool IsCompound(ReadOnlySpan<byte> start) => start is [0xD0, 0xCF, 0x11, 0xE0, ..];

    /// <summary>What kind of stand-in for a large file this is and what to do about it, or null.</summary>
    public static string? DescribePointer(ReadOnlySpan<byte> start)
    {
        const string StandIn = "pointer: the stand-in for a file that was never downloaded";
        string text = StartAsText(start, null).TrimStart();
        return text.StartsWith("version https://git-lfs.", StringComparison.OrdinalIgnoreCase)
                ? $"a Git LFS {StandIn}. Run 'git lfs pull' in its repository"
            : text.StartsWith("/annex/objects/", StringComparison.Ordinal)
            || text.TrimStart('.', '/').StartsWith("git/annex/objects/", StringComparison.Ordinal)
                ? $"a git-annex {StandIn}. Run 'git annex get' in its repository"
            : null;
    }

    public static string DescribeZip(bool isOpenDocument) =>
        isOpenDocument ? "an OpenDocument spreadsheet; save it as .xlsx or CSV" : $"a zip archive{Unpack}";

    /// <summary>What kind of binary file this is and what to do about it, or null for what may be text.</summary>
    public static string? DescribeBinary(ReadOnlySpan<byte> start, bool wideText)
    {
        const string SaveAsCsv = "; save it as CSV";

        return start switch
        {
            _ when IsZip(start) && start.IndexOf("opendocument"u8) >= 0 => DescribeZip(isOpenDocument: true),
            _ when IsCompound(start) || (IsZip(start) && (start.IndexOf("[Content_Types]"u8) >= 0 || start.IndexOf("xl/"u8) >= 0)) =>
                $"a spreadsheet, not text{SaveAsCsv}",
            [0x50, 0x4B, 3 or 5, 4 or 6, ..] => DescribeZip(isOpenDocument: false),
            [0xFD, 0x37, 0x7A, 0x58, ..] => $"an xz archive{Unpack}",
            [0x28, 0xB5, 0x2F, 0xFD, ..] => $"a Zstandard archive{Unpack}",
            [0x37, 0x7A, 0xBC, 0xAF, ..] => $"a 7z archive{Unpack}",
            [0x42, 0x5A, 0x68, _, 0x31, 0x41, 0x59, ..] => $"a bzip2 archive{Unpack}",
            _ when start.StartsWith("Rar!\u001a"u8) => $"a RAR archive{Unpack}",
            _ when start.Length > 262 && start[257..].StartsWith("ustar"u8) && start.Contains((byte)0) => $"a tar archive{Unpack}",
            _ when IsParquet(start) => "a Parquet file, not text",
            _ when start.StartsWith("PARE"u8) && start.ContainsAnyInRange((byte)0, (byte)8) =>
                "an encrypted Parquet file; decrypt it first",
            _ when start.StartsWith("ARROW1\0"u8) => "an Arrow or Feather file; save it as Parquet",
            _ when start.StartsWith("Obj\u0001"u8) => "an Avro file; save it as Parquet or CSV",
            [0x93, 0x4E, 0x55, 0x4D, 0x50, 0x59, ..] => $"a NumPy array{SaveAsCsv}",
            _ when start.StartsWith("SQLite format 3\0"u8) => "an SQLite database; export the table as CSV",
            _ when start.StartsWith("MATLAB 5"u8) || start.StartsWith("MATLAB 7"u8) => $"a MATLAB file{SaveAsCsv}",
            _ when start.StartsWith("%PDF-"u8) => "a PDF document, not a table",
            _ when !wideText && start.ContainsAnyInRange((byte)0, (byte)8) => "a binary file, not text",
            _ => null,
        };
    }
}
