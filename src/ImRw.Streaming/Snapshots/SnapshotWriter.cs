using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace ImRw.Streaming.Snapshots;

/// <summary>
/// A snapshot's body in memory, in chunks that are kept for the next one. Values are little-endian, like every platform that .NET's
/// Kafka client runs on.
/// </summary>
internal sealed class SnapshotWriter
{
    private const int ChunkBytes = 1 << 20;

    private readonly List<byte[]> _chunks = [];
    private byte[] _current = [];
    private int _chunksUsed;
    private int _at;

    public long Length => Math.Max(0, ((long)_chunksUsed - 1) * ChunkBytes) + _at;

    public IEnumerable<ReadOnlyMemory<byte>> Chunks =>
        _chunks.Take(_chunksUsed).Select(chunk => new ReadOnlyMemory<byte>(chunk, 0, chunk == _current ? _at : ChunkBytes));

    public void Clear() => (_current, _chunksUsed, _at) = ([], 0, 0);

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
        if (bytes.TryCopyTo(_current.AsSpan(_at)))
        {
            _at += bytes.Length;
        }
        else
        {
            WriteAcrossChunks(bytes);
        }
    }

    private void WriteAcrossChunks(ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            if (_at == _current.Length)
            {
                if (_chunksUsed == _chunks.Count)
                {
                    _chunks.Add(GC.AllocateUninitializedArray<byte>(ChunkBytes));
                }

                (_current, _at) = (_chunks[_chunksUsed++], 0);
            }

            int length = Math.Min(bytes.Length, _current.Length - _at);
            bytes[..length].CopyTo(_current.AsSpan(_at));
            _at += length;
            bytes = bytes[length..];
        }
    }
}
