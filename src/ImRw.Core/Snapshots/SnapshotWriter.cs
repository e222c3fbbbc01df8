using System.IO.Hashing;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace ImRw.Core.Snapshots;

/// <summary>
/// Writes a snapshot's body, and takes its checksum while each piece is still in the cache. Values are little-endian, like every
/// platform that .NET's Kafka client runs on.
/// </summary>
internal sealed class SnapshotWriter(Stream stream)
{
    private readonly byte[] _buffer = new byte[1 << 16];
    private readonly Crc64 _checksum = new();
    private long _flushed;
    private int _at;

    /// <summary>Writes what is left, and describes the whole body.</summary>
    public (long Length, ulong Checksum) Finish()
    {
        Flush();
        return (_flushed, _checksum.GetCurrentHashAsUInt64());
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write<T>(T value)
        where T : unmanaged => WriteAll(new ReadOnlySpan<T>(in value));

    /// <summary>A count, then the values.</summary>
    public void WriteList<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        Write(values.Length);
        WriteAll(values);
    }

    public void WriteText(string text) => WriteList<byte>(Encoding.UTF8.GetBytes(text));

    public void WriteEach<T>(IReadOnlyCollection<T> entries, Action<T> write)
    {
        Write(entries.Count);
        foreach (T entry in entries)
        {
            write(entry);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void WriteAll<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes(values);
        if (bytes.TryCopyTo(_buffer.AsSpan(_at)))
        {
            _at += bytes.Length;
        }
        else
        {
            FlushAndWrite(bytes);
        }
    }

    private void FlushAndWrite(ReadOnlySpan<byte> bytes)
    {
        Flush();
        Pass(bytes);
    }

    private void Flush()
    {
        Pass(_buffer.AsSpan(0, _at));
        _at = 0;
    }

    private void Pass(ReadOnlySpan<byte> bytes)
    {
        _checksum.Append(bytes);
        stream.Write(bytes);
        _flushed += bytes.Length;
    }
}
