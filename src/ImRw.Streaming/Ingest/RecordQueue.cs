using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Confluent.Kafka;

namespace ImRw.Streaming.Ingest;

/// <summary>A record but for its bytes and headers. A length of -1 is null.</summary>
internal readonly record struct RecordHead(long Offset, long TimestampMs, int Epoch, int KeyLength, int ValueLength, int HeaderBytes)
{
    public int Length => Math.Max(0, KeyLength) + Math.Max(0, ValueLength);
}

/// <summary>
/// One partition's records while they wait for their turn, packed into pages that all partitions share. For the polling thread.
/// </summary>
internal sealed class RecordQueue(Stack<byte[]> freePages)
{
    private const int PageBytes = 16 << 10;
    private static readonly int HeadBytes = Unsafe.SizeOf<RecordHead>();

    // The pages before the last, each with how much of it is used.
    private readonly Queue<(byte[] Page, int End)> _full = new();
    private readonly Queue<Headers> _headers = new();
    private byte[] _writing = [];
    private byte[] _reading = [];
    private int _written;
    private int _read;
    private int _readEnd = int.MaxValue;

    public long Bytes { get; private set; }

    public bool IsEmpty => Bytes == 0;

    public ref readonly RecordHead First => ref MemoryMarshal.AsRef<RecordHead>(_reading.AsSpan(_read));

    /// <summary>The first record's key and then its value.</summary>
    public ReadOnlySpan<byte> FirstBytes => _reading.AsSpan(_read + HeadBytes, First.Length);

    public Headers? FirstHeaders => First.HeaderBytes > 0 ? _headers.Peek() : null;

    public static long SizeOf(in RecordHead head) => HeadBytes + head.Length + head.HeaderBytes;

    public void Add(in RecordHead head, ReadOnlySpan<byte> bytes, Headers headers)
    {
        int room = RoomFor(head);
        if (_written + room > _writing.Length)
        {
            TurnPage(room);
        }

        MemoryMarshal.Write(_writing.AsSpan(_written), head);
        bytes.CopyTo(_writing.AsSpan(_written + HeadBytes));
        _written += room;
        Bytes += SizeOf(head);
        if (head.HeaderBytes > 0)
        {
            _headers.Enqueue(headers);
        }
    }

    public void RemoveFirst()
    {
        RecordHead head = First;
        Bytes -= SizeOf(head);
        _read += RoomFor(head);
        if (head.HeaderBytes > 0)
        {
            _headers.Dequeue();
        }

        if (IsEmpty || _read == _readEnd)
        {
            if (_reading.Length == PageBytes)
            {
                freePages.Push(_reading);
            }

            _writing = IsEmpty ? [] : _writing;
            _read = 0;
            (_reading, _readEnd) = _full.TryDequeue(out (byte[], int) next) ? next : (_writing, int.MaxValue);
        }
    }

    /// <summary>Heads stay aligned.</summary>
    private static int RoomFor(in RecordHead head) => HeadBytes + ((head.Length + 7) & ~7);

    private void TurnPage(int room)
    {
        byte[] page =
            room <= PageBytes && freePages.TryPop(out byte[]? free) ? free : GC.AllocateUninitializedArray<byte>(Math.Max(room, PageBytes));
        if (IsEmpty)
        {
            _reading = page;
        }
        else if (_reading == _writing)
        {
            _readEnd = _written;
        }
        else
        {
            _full.Enqueue((_writing, _written));
        }

        _writing = page;
        _written = 0;
    }
}
