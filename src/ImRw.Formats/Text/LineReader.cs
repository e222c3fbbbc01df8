using System.Text;
using System.Text.Unicode;

namespace ImRw.Formats.Text;

/// <summary>
/// The lines of any text file, in UTF-8, whatever its compression, encoding and line ends. Every file that is read comes
/// through here.
/// </summary>
internal sealed class LineReader : IDisposable
{
    public const int MaxLineBytes = 1 << 20;

    private readonly PeekedStream _file;
    private readonly Stream _text;
    private readonly Action<string> _note;
    private readonly byte[] _buffer = new byte[MaxLineBytes + (1 << 16)];
    private (int Start, int End) _unread;
    private bool _ended;
    private bool _afterCarriageReturn;

    // Null until a mark, a flag or the first letter outside ASCII has settled it.
    private bool? _isUtf8;
    private long _settledInLine;

    /// <exception cref="UsageException">The file cannot be opened, or is not text.</exception>
    public LineReader(string path, Encoding? encoding, Action<string> note)
    {
        (Name, _note) = (path == "-" ? "standard input" : SafeText.Escape(path), note);
        try
        {
            _file = new PeekedStream(
                path == "-"
                    ? Console.OpenStandardInput()
                    : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0)
            );
            PeekedStream content = _file.Ahead is [0x1F, 0x8B, ..] ? new PeekedStream(new WholeGzipStream(_file)) : _file;
            (Encoding? detected, int markBytes) = FileFormats.DetectEncoding(content.Ahead);
            encoding = markBytes > 0 ? detected : encoding ?? detected;
            if (FileFormats.DescribeBinary(content.Ahead, encoding is UnicodeEncoding or UTF32Encoding) is { } binary)
            {
                content.Dispose();
                throw new UsageException($"{Name} is {binary}.");
            }

            content.ReadExactly(new byte[markBytes]);
            _isUtf8 = encoding is null ? null : true;
            _text = encoding is null or UTF8Encoding ? content : Encoding.CreateTranscodingStream(content, Strict(encoding), Encoding.UTF8);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or InvalidDataException or ArgumentException)
        {
            _file?.Dispose();
            throw Directory.Exists(path) ? new UsageException($"{Name} is a directory, not a file.") : Unreadable(failure);
        }
    }

    private static Encoding Windows1252 { get; } = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    public string Name { get; }

    /// <summary>The number of the line last read, from 1.</summary>
    public long Line { get; private set; }

    /// <summary>Set if that line is not in the file's encoding.</summary>
    public string? Problem { get; private set; }

    public long BytesRead => _file.Delivered;

    /// <summary>0 for standard input and pipes.</summary>
    public static long SizeOf(string path) =>
        path != "-"
        && File.Exists(path)
        && (File.ResolveLinkTarget(Path.GetFullPath(path), returnFinalTarget: true) ?? new FileInfo(path)) is FileInfo { Exists: true } file
            ? file.Length
            : 0;

    /// <summary>The line is valid until the next call.</summary>
    public bool TryRead(out ReadOnlySpan<byte> line)
    {
        while (true)
        {
            if (_afterCarriageReturn && _unread.Start < _unread.End)
            {
                _unread.Start += _buffer[_unread.Start] == '\n' ? 1 : 0;
                _afterCarriageReturn = false;
            }

            ReadOnlySpan<byte> unread = _buffer.AsSpan(_unread.Start.._unread.End);
            int end = unread.IndexOfAny((byte)'\n', (byte)'\r');
            if ((end < 0 ? unread.Length : end) > MaxLineBytes)
            {
                throw new UsageException($"{Name}, line {Line + 1}: the line is longer than the limit of 1 MiB.");
            }

            if (end >= 0 || _ended)
            {
                _afterCarriageReturn = end >= 0 && unread[end] == '\r';
                _unread.Start += end >= 0 ? end + 1 : unread.Length;
                Line += unread.IsEmpty ? 0 : 1;
                line = Decode(end >= 0 ? unread[..end] : unread.TrimEnd((byte)0x1A));
                return !unread.IsEmpty;
            }

            unread.CopyTo(_buffer);
            _unread = (0, unread.Length + Fill(_buffer.AsSpan(unread.Length, Math.Min(1 << 16, _buffer.Length - unread.Length))));
            _ended = _unread.End == unread.Length;
        }
    }

    public void Dispose() => _text.Dispose();

    private static Encoding Strict(Encoding encoding)
    {
        var strict = (Encoding)encoding.Clone();
        strict.DecoderFallback = DecoderFallback.ExceptionFallback;
        return strict;
    }

    private int Fill(Span<byte> room)
    {
        try
        {
            return _text.Read(room);
        }
        catch (Exception failure) when (failure is IOException or InvalidDataException or DecoderFallbackException)
        {
            throw Unreadable(failure);
        }
    }

    private UsageException Unreadable(Exception failure) =>
        new(
            failure switch
            {
                FileNotFoundException or DirectoryNotFoundException => $"{Name}: there is no such file.",
                InvalidDataException => $"{Name}, after line {Line}: the gzip data is damaged or cut short.",
                DecoderFallbackException =>
                    $"{Name}, after line {Line}: the text is not valid in its encoding. Name the right one with --encoding.",
                _ => $"Cannot read {Name}: {failure.Message}",
            }
        );

    private ReadOnlySpan<byte> Decode(ReadOnlySpan<byte> line)
    {
        Problem = line.Contains((byte)0) ? "it holds a zero byte, so it is not text" : null;
        if (Ascii.IsValid(line))
        {
            return line;
        }

        bool valid = Utf8.IsValid(line);
        if (_isUtf8 is null && !valid)
        {
            _note(
                $"{Name}, line {Line}: not UTF-8, so the file is read as Windows-1252. If it is in another code page, "
                    + "name that with --encoding."
            );
        }

        (_isUtf8, _settledInLine) = _isUtf8 is null ? (valid, Line) : (_isUtf8, _settledInLine);
        if (_isUtf8 != valid)
        {
            Problem =
                $"it is {(valid ? "" : "not ")}UTF-8, unlike "
                + $"{(_settledInLine > 0 ? $"line {_settledInLine}" : "the rest of the file")}; mend the odd line, or name the encoding with --encoding";
        }

        // Files that were joined end to end keep their marks.
        return _isUtf8 == false ? Encoding.UTF8.GetBytes(Windows1252.GetString(line))
            : line.StartsWith("\uFEFF"u8) ? line[3..]
            : line;
    }
}
