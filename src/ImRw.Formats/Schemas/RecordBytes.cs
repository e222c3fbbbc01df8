using ImRw.Formats.Text;

namespace ImRw.Formats.Schemas;

/// <summary>One record at a time as a stream, for a decoder that takes nothing else and reads it byte by byte.</summary>
internal sealed class RecordBytes : ForwardStream
{
    private byte[] _bytes = [];
    private int _length;
    private int _at;

    public int Remaining => _length - _at;

    public void Hold(ReadOnlySpan<byte> record)
    {
        Buffers.EnsureLength(ref _bytes, record.Length);
        record.CopyTo(_bytes);
        _length = record.Length;
        _at = 0;
    }

    /// <summary>No more than remain. Valid until the next record.</summary>
    public ReadOnlySpan<byte> Take(int count)
    {
        _at += count;
        return _bytes.AsSpan(_at - count, count);
    }

    public override int ReadByte() => _at < _length ? _bytes[_at++] : -1;

    public override int Read(Span<byte> buffer)
    {
        int count = Math.Min(buffer.Length, Remaining);
        Take(count).CopyTo(buffer);
        return count;
    }
}
