namespace ImRw.Formats.Text;

/// <summary>Shows a stream's first bytes and still delivers them, which standard input and gzip cannot do by seeking.</summary>
internal sealed class PeekedStream : ForwardStream
{
    private readonly Stream _source;
    private ReadOnlyMemory<byte> _ahead;

    public PeekedStream(Stream source)
    {
        byte[] start = new byte[1024];
        _source = source;
        _ahead = start.AsMemory(0, source.ReadAtLeast(start, start.Length, throwOnEndOfStream: false));
    }

    public ReadOnlySpan<byte> Ahead => _ahead.Span;

    public long Delivered { get; private set; }

    public override int Read(Span<byte> buffer)
    {
        int count = _ahead.IsEmpty ? _source.Read(buffer) : Math.Min(buffer.Length, _ahead.Length);
        if (!_ahead.IsEmpty)
        {
            _ahead.Span[..count].CopyTo(buffer);
            _ahead = _ahead[count..];
        }

        Delivered += count;
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        _source.Dispose();
        base.Dispose(disposing);
    }
}
