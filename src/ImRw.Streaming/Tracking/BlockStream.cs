namespace ImRw.Streaming.Tracking;

/// <summary>A stream in memory, in blocks, so that it may outgrow an array and is never copied to grow. What has been read is let go.</summary>
internal sealed class BlockStream : Stream
{
    // Small enough to stay off the heap of large objects, which is seldom collected.
    private const int BlockBytes = 64 << 10;

    private readonly List<byte[]?> _blocks = [];
    private long _length;

    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => true;

    public override long Length => _length;

    public override long Position { get; set; }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        while (!buffer.IsEmpty)
        {
            if (Position / BlockBytes == _blocks.Count)
            {
                _blocks.Add(GC.AllocateUninitializedArray<byte>(BlockBytes));
            }

            Span<byte> room = Advance(buffer.Length);
            buffer[..room.Length].CopyTo(room);
            buffer = buffer[room.Length..];
            _length = Math.Max(_length, Position);
        }
    }

    public override int Read(Span<byte> buffer)
    {
        int wanted = (int)Math.Min(buffer.Length, _length - Position);
        Span<byte> next = wanted > 0 ? Advance(wanted) : [];
        next.CopyTo(buffer);
        if (wanted > 0 && Position % BlockBytes == 0)
        {
            _blocks[(int)(Position / BlockBytes) - 1] = null;
        }

        return next.Length;
    }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override void Flush() { }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException("Set the position instead.");

    public override void SetLength(long value) => throw new NotSupportedException();

    /// <summary>Passes over up to so many bytes, within one block, and returns them.</summary>
    private Span<byte> Advance(int most)
    {
        (long block, long start) = Math.DivRem(Position, BlockBytes);
        int count = (int)Math.Min(most, BlockBytes - start);
        Position += count;
        return _blocks[(int)block].AsSpan((int)start, count);
    }
}
