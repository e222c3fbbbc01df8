using System.Runtime.CompilerServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Events;

/// <summary>Events copied into two flat buffers, at 40 bytes each plus their ids. Clear it and fill it again to allocate nothing.</summary>
internal sealed class EventBatch
{
    private readonly List<Profile> _profiles = [];
    private Entry[] _entries = [];
    private byte[] _text = [];
    private int _textLength;

    public int Count { get; private set; }

    public NetworkEvent this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            ref Entry entry = ref _entries.AsSpan(0, Count)[index];
            ReadOnlySpan<byte> text = _text.AsSpan(entry.TextOffset);
            return new NetworkEvent
            {
                Type = entry.Type,
                User = text[..entry.UserLength],
                Target = text.Slice(entry.UserLength, entry.TargetLength),
                Kind = text.Slice(entry.UserLength + entry.TargetLength, entry.KindLength),
                Weight = entry.Weight,
                Rating = entry.Rating,
                TimeMs = entry.TimeMs,
                Profile = entry.Type == EventType.Profile ? _profiles[entry.ProfileIndex] : null,
            };
        }
    }

    /// <summary>Copies an event that <see cref="EventRules"/> has accepted.</summary>
    public void Add(in NetworkEvent e)
    {
        int textEnd = checked(_textLength + e.User.Length + e.Target.Length + e.Kind.Length);
        Arrays.EnsureLength(ref _entries, Count + 1);
        Arrays.EnsureLength(ref _text, textEnd);
        _entries[Count++] = new Entry
        {
            Weight = e.Weight,
            Rating = e.Rating,
            TimeMs = e.TimeMs,
            TextOffset = _textLength,
            ProfileIndex = _profiles.Count,
            UserLength = checked((ushort)e.User.Length),
            TargetLength = checked((ushort)e.Target.Length),
            KindLength = checked((ushort)e.Kind.Length),
            Type = e.Type,
        };
        Span<byte> text = _text.AsSpan(_textLength);
        e.User.CopyTo(text);
        e.Target.CopyTo(text[e.User.Length..]);
        e.Kind.CopyTo(text[(e.User.Length + e.Target.Length)..]);
        _textLength = textEnd;
        if (e.Type == EventType.Profile)
        {
            _profiles.Add(e.Profile ?? Profile.Blank);
        }
    }

    public void Clear()
    {
        Count = 0;
        _textLength = 0;
        _profiles.Clear();
    }

    private struct Entry
    {
        public double Weight;
        public double Rating;
        public long TimeMs;
        public int TextOffset;
        public int ProfileIndex;
        public ushort UserLength;
        public ushort TargetLength;
        public ushort KindLength;
        public EventType Type;
    }
}
