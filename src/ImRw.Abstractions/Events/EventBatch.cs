using System.Runtime.CompilerServices;
using System.Text;

namespace ImRw;

/// <summary>
/// Events copied into two flat buffers, at 40 bytes each plus their ids. Clear it and fill it again to allocate nothing.
/// For one thread at a time: one may fill it, and hand it to another to apply.
/// </summary>
public sealed class EventBatch
{
    // What few events have. The first stands for neither.
    private readonly List<(UInt128 Row, object? Details)> _extras = [default];
    private Entry[] _entries = [];
    private byte[] _text = [];
    private int _textLength;

    /// <summary>How many events it holds.</summary>
    public int Count { get; private set; }

    /// <summary>
    /// The clock of a reader that has checked these events, so that a clock set back since does not refuse what it accepted.
    /// </summary>
    internal long CheckedAtMs { get; set; } = long.MinValue;

    /// <summary>The model against which a reader has checked all these events, which spares its tracker doing so again.</summary>
    internal ModelOptions? CheckedFor { get; set; }

    /// <summary>An event, whose ids are valid until the batch changes.</summary>
    public Utf8Event this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            ref Entry entry = ref _entries.AsSpan(0, Count)[index];
            ReadOnlySpan<byte> text = _text.AsSpan(entry.TextOffset);
            (UInt128 Row, object? Details) extra = entry.Extra == 0 ? default : _extras[entry.Extra];
            return new Utf8Event
            {
                Type = entry.Type,
                User = text[..entry.UserLength],
                Target = text.Slice(entry.UserLength, entry.TargetLength),
                Kind = text.Slice(entry.UserLength + entry.TargetLength, entry.KindLength),
                Category = text.Slice(entry.UserLength + entry.TargetLength + entry.KindLength, entry.CategoryLength),
                Weight = entry.Weight,
                Rating = entry.Rating,
                TimeMs = entry.TimeMs,
                Details = extra.Details,
                Row = extra.Row,
            };
        }
    }

    /// <summary>Copies the event. The tracker checks it when the batch is applied.</summary>
    /// <exception cref="UsageException">An id is far over the limit.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(in Utf8Event e)
    {
        if ((e.User.Length | e.Target.Length | e.Kind.Length | e.Category.Length) > ushort.MaxValue)
        {
            throw new UsageException($"An id is over 64 KiB long, but the limit is {Limit.MaxIdBytes} bytes.");
        }

        CheckedFor = null;
        bool hasExtra = e.Row != 0 || e.Details is not null;
        int textEnd = checked(_textLength + e.User.Length + e.Target.Length + e.Kind.Length + e.Category.Length);
        Buffers.EnsureLength(ref _entries, Count + 1);
        Buffers.EnsureLength(ref _text, textEnd);
        _entries[Count++] = new Entry
        {
            Weight = e.Weight,
            Rating = e.Rating,
            TimeMs = e.TimeMs,
            TextOffset = _textLength,
            Extra = hasExtra ? _extras.Count : 0,
            UserLength = (ushort)e.User.Length,
            TargetLength = (ushort)e.Target.Length,
            KindLength = (ushort)e.Kind.Length,
            CategoryLength = (ushort)e.Category.Length,
            Type = e.Type,
        };
        Span<byte> text = _text.AsSpan(_textLength);
        e.User.CopyTo(text);
        e.Target.CopyTo(text[e.User.Length..]);
        e.Kind.CopyTo(text[(e.User.Length + e.Target.Length)..]);
        if (!e.Category.IsEmpty)
        {
            e.Category.CopyTo(_text.AsSpan(textEnd - e.Category.Length));
        }

        _textLength = textEnd;
        if (hasExtra)
        {
            _extras.Add((e.Row, e.Details));
        }
    }

    /// <summary>Empties the batch, and keeps its buffers.</summary>
    public void Clear()
    {
        CheckedAtMs = long.MinValue;
        Count = 0;
        _textLength = 0;
        _extras.RemoveRange(1, _extras.Count - 1);
    }

    internal bool HasOnlyAscii() => Ascii.IsValid(_text.AsSpan(0, _textLength));

    internal EventType TypeAt(int index) => _entries[index].Type;

    /// <summary>Drops all but the first events.</summary>
    internal void Truncate(int count) => Count = Math.Min(Count, count);

    /// <summary>Gives every link and profile that has no time this one, which the rules must have allowed in another event.</summary>
    internal void DateLinksAndProfiles(long timeMs)
    {
        foreach (ref Entry entry in _entries.AsSpan(0, Count))
        {
            entry.TimeMs =
                !entry.Type.IsAboutActivity && entry.Type != EventType.Outcome && entry.TimeMs == Utf8Event.NoTime ? timeMs : entry.TimeMs;
        }
    }

    private struct Entry
    {
        public double Weight;
        public double Rating;
        public long TimeMs;
        public int TextOffset;
        public int Extra;
        public ushort UserLength;
        public ushort TargetLength;
        public ushort KindLength;
        public ushort CategoryLength;
        public EventType Type;
    }
}
