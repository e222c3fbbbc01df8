using System.IO.Hashing;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;

namespace ImRw.Core.Snapshots;

/// <summary>
/// Reads what <see cref="SnapshotWriter"/> wrote. No count is believed beyond the bytes that are left, so none can cause a huge
/// allocation.
/// </summary>
internal sealed class SnapshotReader(Stream stream, long length)
{
    private readonly Crc64 _checksum = new();
    private byte[] _buffer = new byte[Math.Min(length, 1 << 18)];
    private long _unfetched = length;
    private int _at;
    private int _end;

    public long Remaining { get; private set; } = length;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Require(bool condition, string otherwise)
    {
        if (!condition)
        {
            throw new InvalidDataException(otherwise);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Read<T>()
        where T : unmanaged => MemoryMarshal.Read<T>(Take(Unsafe.SizeOf<T>()));

    /// <summary>A count of entries that each take at least this many bytes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int ReadCount(long entryBytes)
    {
        int count = Read<int>();
        Require(count >= 0 && count * entryBytes <= Remaining, "a count exceeds the file");
        return count;
    }

    /// <summary>Valid until the next read.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<T> ReadList<T>()
        where T : unmanaged
    {
        long bytes = (long)ReadCount(Unsafe.SizeOf<T>()) * Unsafe.SizeOf<T>();
        Require(bytes <= Array.MaxLength, "a list is too long");
        return MemoryMarshal.Cast<byte, T>(Take((int)bytes));
    }

    /// <inheritdoc cref="ReadList"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> ReadUtf8()
    {
        ReadOnlySpan<byte> text = ReadList<byte>();
        Require(text.Length <= Limit.MaxIdBytes && Utf8.IsValid(text), "a name is too long or not UTF-8");
        return text;
    }

    /// <summary>Of any length, unlike an id.</summary>
    public string ReadText()
    {
        ReadOnlySpan<byte> text = ReadList<byte>();
        Require(Utf8.IsValid(text), "a name is not UTF-8");
        return Encoding.UTF8.GetString(text);
    }

    /// <summary>Skips what has not been read, and returns the checksum of the whole body.</summary>
    public ulong Finish()
    {
        while (_unfetched > 0)
        {
            Fetch(_buffer);
        }

        return _checksum.GetCurrentHashAsUInt64();
    }

    public List<T> ReadEach<T>(Func<T> read) => [.. Enumerable.Range(0, ReadCount(sizeof(int))).Select(_ => read())];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<byte> Take(int count)
    {
        Require(count <= Remaining, "it ends too early");
        if (_end - _at < count)
        {
            Refill(count);
        }

        _at += count;
        Remaining -= count;
        return _buffer.AsSpan(_at - count, count);
    }

    private void Refill(int count)
    {
        byte[] target = count > _buffer.Length ? new byte[count] : _buffer;
        _buffer.AsSpan(_at.._end).CopyTo(target);
        _buffer = target;
        _end = _end - _at;
        _at = 0;
        _end += Fetch(_buffer.AsSpan(_end));
    }

    /// <summary>Fills the room, or as much of it as the body has left.</summary>
    private int Fetch(Span<byte> room)
    {
        room = room[..(int)Math.Min(room.Length, _unfetched)];
        Require(stream.ReadAtLeast(room, room.Length, throwOnEndOfStream: false) == room.Length, "it is cut short");
        _checksum.Append(room);
        _unfetched -= room.Length;
        return room.Length;
    }
}
