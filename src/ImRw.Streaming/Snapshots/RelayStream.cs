using System.Collections.Concurrent;
using System.Threading.Channels;

namespace ImRw.Streaming.Snapshots;

/// <summary>
/// Carries one file from a thread that must not wait to one that writes it. Writing here never blocks: memory holds as much as the
/// disk is behind by, which is little as a rule and the whole file at worst.
/// </summary>
/// <param name="freeBlocks">Blocks that earlier relays have finished with. Those that this one adds stay there.</param>
internal sealed class RelayStream(ConcurrentStack<byte[]> freeBlocks) : Stream
{
    public const int BlockBytes = 1 << 20;

    // All that ever waits here is a blocked thread, which can be woken without a detour through the thread pool.
    private readonly Channel<(long Start, byte[] Block, int Length)> _pieces = Channel.CreateUnbounded<(long, byte[], int)>(
        new UnboundedChannelOptions { AllowSynchronousContinuations = true }
    );
    private byte[]? _block;
    private long _blockStart;
    private int _used;
    private long _length;

    public override bool CanRead => false;

    public override bool CanSeek => true;

    public override bool CanWrite => true;

    public override long Length => Math.Max(_length, Position);

    public override long Position
    {
        get => _blockStart + _used;
        set
        {
            Flush();
            _blockStart = value;
        }
    }

    /// <summary>Lets <see cref="DrainTo"/> return once it has written all that was flushed.</summary>
    public void Commit() => _pieces.Writer.TryComplete();

    /// <summary>Unless it has been committed, makes <see cref="DrainTo"/> throw, and drops what is written from now on. For any thread.</summary>
    public void Abandon() => _pieces.Writer.TryComplete(new OperationCanceledException());

    /// <summary>Blocks until the relay is committed or abandoned.</summary>
    public void DrainTo(Stream file)
    {
        while (_pieces.Reader.WaitToReadAsync().AsTask().GetAwaiter().GetResult())
        {
            while (_pieces.Reader.TryRead(out (long Start, byte[] Block, int Length) piece))
            {
                file.Position = piece.Start;
                file.Write(piece.Block, 0, piece.Length);
                freeBlocks.Push(piece.Block);
            }
        }
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        while (!buffer.IsEmpty)
        {
            _block ??= freeBlocks.TryPop(out byte[]? free) ? free : GC.AllocateUninitializedArray<byte>(BlockBytes);
            int count = Math.Min(buffer.Length, BlockBytes - _used);
            buffer[..count].CopyTo(_block.AsSpan(_used));
            buffer = buffer[count..];
            _used += count;
            if (_used == BlockBytes)
            {
                Flush();
            }
        }
    }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Flush()
    {
        if (_block is not null && !_pieces.Writer.TryWrite((_blockStart, _block, _used)))
        {
            freeBlocks.Push(_block);
        }

        _length = Length;
        _blockStart += _used;
        _used = 0;
        _block = null;
    }

    public override long Seek(long offset, SeekOrigin origin) =>
        Position =
            offset
            + (
                origin == SeekOrigin.Begin ? 0
                : origin == SeekOrigin.Current ? Position
                : Length
            );

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();
}
