using System.Text;

namespace ImRw.Formats.Text;

/// <summary>A text file as letters, each line ending in a line feed, for the formats in which a line may be the whole file.</summary>
internal sealed class LineText(OpenedFile file, Encoding? encoding, Action<string> note) : TextReader
{
    /// <summary>Between two calls of <see cref="BeginToken"/>: room for a picture inside an attribute, and not for the whole file.</summary>
    private const int MostTokenChars = 16 << 20;

    private readonly LineReader _lines = new(file, encoding, note) { GivesPieces = true };
    private char[] _letters = [];
    private int _next;
    private int _count;
    private long _sinceToken;

    public string Name => _lines.Name;

    /// <summary>Of the letter last read or peeked at.</summary>
    public long Line => _lines.Line;

    /// <summary>The rest of the current line, or its next piece.</summary>
    public ReadOnlySpan<char> Ahead => _next < _count || Refill() ? _letters.AsSpan(_next.._count) : [];

    /// <summary>Sees all that is read in blocks, as an XML parser does.</summary>
    public XmlGuard? Guard { get; set; }

    public void BeginToken() => _sinceToken = 0;

    public void Skip(int count) => _next += count;

    public override int Peek() => Ahead is [char letter, ..] ? letter : -1;

    public override int Read() => Ahead.IsEmpty ? -1 : _letters[_next++];

    public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

    public override int Read(Span<char> buffer)
    {
        int filled = 0;
        while (filled < buffer.Length && Ahead is [_, ..] ahead)
        {
            int count = Math.Min(buffer.Length - filled, ahead.Length);
            if (Guard?.Check(ahead[..count]) is { } problem)
            {
                throw new UsageException($"{Name}, line {Line}: {problem}.");
            }

            ahead[..count].CopyTo(buffer[filled..]);
            filled += count;
            _next += count;
        }

        return filled;
    }

    protected override void Dispose(bool disposing)
    {
        _lines.Dispose();
        base.Dispose(disposing);
    }

    private bool Refill()
    {
        if (!_lines.TryRead(out ReadOnlySpan<byte> line))
        {
            return false;
        }

        _sinceToken += line.Length + 1;
        if ((_sinceToken > MostTokenChars ? "one name or value is longer than the limit of 16 MiB" : _lines.Problem) is { } problem)
        {
            throw new UsageException($"{Name}, line {Line}: {problem}.");
        }

        Buffers.EnsureLength(ref _letters, line.Length + 1);
        _next = 0;
        _count = Encoding.UTF8.GetChars(line, _letters);
        if (!_lines.GoesOn)
        {
            _letters[_count++] = '\n';
        }

        return _count > 0 || Refill();
    }
}
