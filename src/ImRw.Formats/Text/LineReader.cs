using System.Text;
using System.Text.Unicode;

namespace ImRw.Formats.Text;

/// <summary>The lines of any text file, in UTF-8, whatever its encoding and line ends.</summary>
internal sealed class LineReader : ILines
{
    /// <summary>The limit, unless a format's lines grow with the network.</summary>
    public const int MaxLineBytes = 1 << 20;

    private const int BytesPerRead = 1 << 16;

    private readonly OpenedFile _file;
    private readonly Stream _text;
    private readonly Action<string> _note;
    private byte[] _buffer = new byte[2 * BytesPerRead];
    private int _start;
    private int _end;
    private bool _ended;
    private bool _afterCarriageReturn;

    // Whether all that is unread is ASCII without a zero, which spares each line its checks.
    private bool _isPlain;

    // Null until a mark, a flag or the first letter outside ASCII has settled it.
    private bool? _isUtf8;
    private long _settledInLine;

    /// <exception cref="UsageException">The file cannot be opened, or is not text.</exception>
    public LineReader(string path, Encoding? encoding, Action<string> note)
        : this(new OpenedFile(path), encoding, note) { }

    /// <summary>Takes the file over.</summary>
    /// <exception cref="UsageException">It is not text.</exception>
    public LineReader(OpenedFile file, Encoding? encoding, Action<string> note)
    {
        _file = file;
        _note = note;
        (encoding, int markBytes) = FileSignatures.ChooseEncoding(file.Start, encoding);
        if (FileSignatures.DescribeBinary(file.Start, encoding is UnicodeEncoding or UTF32Encoding) is { } binary)
        {
            file.Dispose();
            throw new UsageException($"{Name} is {binary}.");
        }

        file.ReadExactly(new byte[markBytes]);
        _isUtf8 = encoding is null ? null : true;
        _text = encoding is null or UTF8Encoding ? file : Encoding.CreateTranscodingStream(file, Strict(encoding), Encoding.UTF8);
    }

    private static Encoding Windows1252 { get; } = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    public string Name => _file.Name;

    public long Line { get; private set; }

    public string? Problem { get; private set; }

    public double ShareRead => _file.ShareRead;

    /// <summary>A whole number of mebibytes.</summary>
    public int MostLineBytes { get; init; } = MaxLineBytes;

    /// <summary>For formats to which lines mean nothing: a long one comes in pieces, each of which has its number.</summary>
    public bool GivesPieces { get; init; }

    /// <summary>Whether what was last read is a piece, after which its line goes on.</summary>
    public bool GoesOn { get; private set; }

    /// <summary>Is called before each read of a pipe, which may then have nothing to give for a long time.</summary>
    public Action? BeforeWaiting { get; set; }

    public static UsageException TooLong(string name, long line, int mostBytes) =>
        new($"{name}, line {line}: the line is longer than the limit of {mostBytes >> 20} MiB.");

    public bool TryRead(out ReadOnlySpan<byte> line)
    {
        for (int searched = 0; ;)
        {
            if (_afterCarriageReturn && _start < _end)
            {
                _start += _buffer[_start] == '\n' ? 1 : 0;
                _afterCarriageReturn = false;
            }

            ReadOnlySpan<byte> unread = _buffer.AsSpan(_start.._end);
            int found = unread[searched..].IndexOfAny((byte)'\n', (byte)'\r');
            int length = found < 0 ? unread.Length : searched + found;
            if (length > MostLineBytes)
            {
                throw TooLong(Name, Line + (GoesOn ? 0 : 1), MostLineBytes);
            }

            if (found >= 0)
            {
                _afterCarriageReturn = unread[length] == '\r';
                line = Take(unread[..length], length + 1, goesOn: false);
                return true;
            }

            if (_ended)
            {
                line = unread.IsEmpty ? [] : Take(unread.TrimEnd((byte)0x1A), length, goesOn: false);
                return !unread.IsEmpty;
            }

            // A piece ends in ASCII, so that it cuts no letter in two.
            if (GivesPieces && length >= BytesPerRead && unread.LastIndexOfAnyInRange((byte)0, (byte)127) + 1 is > 0 and int piece)
            {
                line = Take(unread[..piece], piece, goesOn: true);
                return true;
            }

            searched = length;
            Fill();
        }
    }

    public void Dispose() => _text.Dispose();

    private static Encoding Strict(Encoding encoding)
    {
        var strict = (Encoding)encoding.Clone();
        strict.DecoderFallback = DecoderFallback.ExceptionFallback;
        return strict;
    }

    private ReadOnlySpan<byte> Take(ReadOnlySpan<byte> line, int consumed, bool goesOn)
    {
        _start += consumed;
        Line += GoesOn ? 0 : 1;
        GoesOn = goesOn;
        Problem = null;
        return _isPlain ? line : Decode(line);
    }

    private void Fill()
    {
        int kept = _end - _start;
        _buffer.AsSpan(_start, kept).CopyTo(_buffer);
        Buffers.EnsureLength(ref _buffer, kept + BytesPerRead);
        _start = 0;
        _end = kept;
        if (_file.Size == 0)
        {
            BeforeWaiting?.Invoke();
        }

        try
        {
            _end += _text.Read(_buffer.AsSpan(kept, BytesPerRead));
        }
        catch (DecoderFallbackException)
        {
            throw new UsageException(
                $"{Name}, after line {Line}: the text is not valid in its encoding. Name the right one with --encoding."
            );
        }
        catch (Exception failure) when (failure is IOException or InvalidDataException)
        {
            throw _file.Unreadable(failure, Line);
        }

        _ended = _end == kept;
        _isPlain = kept < BytesPerRead && !_buffer.AsSpan(0, _end).ContainsAnyExceptInRange((byte)1, (byte)127);
    }

    private ReadOnlySpan<byte> Decode(ReadOnlySpan<byte> line)
    {
        Problem = line.Contains((byte)0) ? "it holds a zero byte, so it is not text" : null;
        if (Ascii.IsValid(line))
        {
            return line;
        }

        bool valid = Utf8.IsValid(line);
        if (_isUtf8 is null)
        {
            _isUtf8 = valid;
            _settledInLine = Line;
            if (!valid)
            {
                _note(
                    $"{Name}, line {Line}: not UTF-8, so the file is read as Windows-1252. If it is in another code page, "
                        + "name that with --encoding."
                );
            }
        }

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
