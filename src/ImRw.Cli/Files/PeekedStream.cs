namespace ImRw.Cli.Files;

/// <summary>Shows a stream's first bytes and still delivers them, which standard input and gzip cannot do by seeking.</summary>
internal sealed class PeekedStream : Stream
{
    private readonly Stream _source;
    private ReadOnlyMemory<byte> _ahead;
    private long _delivered;

    public PeekedStream(Stream source)
    {
        byte[] start = new byte[1024];
        _source = source;
        _ahead = start.AsMemory(0, source.ReadAtLeast(start, start.Length, throwOnEndOfStream: false));
    }

    public ReadOnlySpan<byte> Ahead => _ahead.Span;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => _delivered;
        set => throw new NotSupportedException();
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer)
    {
        int count = _ahead.IsEmpty ? _source.Read(buffer) : Math.Min(buffer.Length, _ahead.Length);
        if (!_ahead.IsEmpty)
        {
            _ahead.Span[..count].CopyTo(buffer);
            _ahead = _ahead[count..];
        }

        _delivered += count;
        return count;
    }

    public override void Flush() { }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        _source.Dispose();
        base.Dispose(disposing);
    }
}
