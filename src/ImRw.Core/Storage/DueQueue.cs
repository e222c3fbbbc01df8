using System.Numerics;
using System.Runtime.CompilerServices;

namespace ImRw.Core.Storage;

/// <summary>Two numbers, and the time at which they want attention.</summary>
internal readonly record struct Due(long TimeMs, int First, int Second);

/// <summary>
/// Gives entries back in order of their time and then their numbers, once time has passed them, at 12 bytes an entry. A heap of millions
/// would miss the cache at every level. So entries are filed unsorted by stretch of time, and a stretch is sorted when time reaches it.
/// </summary>
/// <param name="spanMs">About how far ahead entries lie.</param>
internal sealed class DueQueue(long spanMs)
{
    private const int PageEntries = 64;
    private const int PageBytes = (PageEntries * 12) + 32;
    private const int MostFreePages = 1024;
    private const int SortedAlwaysKept = 1 << 14;

    private readonly int _shift = Math.Clamp(BitOperations.Log2((ulong)spanMs) - 9, 0, 32);
    private readonly Dictionary<long, Page> _lastPages = [];
    private readonly PriorityQueue<long, long> _stretches = new();

    // What was added for the open stretch, or an earlier one, after it was sorted.
    private readonly PriorityQueue<byte, UInt128> _late = new();
    private readonly Stack<Page> _freePages = new();
    private UInt128[] _sorted = [];
    private int _next;
    private int _end;
    private long _openStretch = long.MinValue;
    private long _pages;
    private Page? _recentPage;
    private long _recentStretch;
    private long _nothingBeforeMs = long.MaxValue;

    public long Count { get; private set; }

    public long Bytes => ((_pages + _freePages.Count) * PageBytes) + Arrays.Bytes(_sorted) + (_late.Capacity * 32L);

    public void Add(Due due)
    {
        Count++;
        _nothingBeforeMs = Math.Min(_nothingBeforeMs, due.TimeMs);
        long stretch = due.TimeMs >> _shift;
        if (stretch <= _openStretch)
        {
            _late.Enqueue(0, KeyOf(due));
            return;
        }

        if (stretch != _recentStretch || _recentPage is not { Count: < PageEntries })
        {
            _recentPage = PageWithRoom(stretch);
            _recentStretch = stretch;
        }

        _recentPage.Entries[_recentPage.Count++] = new Entry((uint)(due.TimeMs - (stretch << _shift)), due.First, due.Second);
    }

    /// <summary>Takes the first entry if its time is no later than this, and with it any that are the same.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryTake(long upToMs, out Due due)
    {
        due = default;
        return upToMs >= _nothingBeforeMs && TryTakeFirst(upToMs, out due);
    }

    /// <summary>An entry that will probably come so many after the next, or zeros. For prefetching.</summary>
    public Due Ahead(int count) => _next + count < _end ? DueOf(_sorted[_next + count]) : default;

    private static UInt128 KeyOf(Due due) => new((ulong)(due.TimeMs - long.MinValue), ((ulong)due.First << 32) | (uint)due.Second);

    private static Due DueOf(UInt128 key) => new((long)(ulong)(key >> 64) + long.MinValue, (int)((ulong)key >> 32), (int)(uint)key);

    private bool TryTakeFirst(long upToMs, out Due due)
    {
        if (_next == _end && _stretches.TryPeek(out long stretch, out _) && stretch << _shift <= upToMs)
        {
            Open(_stretches.Dequeue());
        }

        UInt128 sorted = _next < _end ? _sorted[_next] : UInt128.MaxValue;
        UInt128 first = _late.TryPeek(out _, out UInt128 late) && late < sorted ? late : sorted;
        due = DueOf(first);
        if (due.TimeMs > upToMs)
        {
            _nothingBeforeMs = _stretches.TryPeek(out stretch, out _) ? Math.Min(due.TimeMs, stretch << _shift) : due.TimeMs;
            return false;
        }

        for (; _next < _end && _sorted[_next] == first; _next++)
        {
            Count--;
        }

        for (; _late.TryPeek(out _, out late) && late == first; _late.Dequeue())
        {
            Count--;
        }

        return true;
    }

    private Page PageWithRoom(long stretch)
    {
        Page? last = _lastPages.GetValueOrDefault(stretch);
        if (last is { Count: < PageEntries })
        {
            return last;
        }

        if (last is null)
        {
            _stretches.Enqueue(stretch, stretch);
        }

        Page page = _freePages.TryPop(out Page? free) ? free : new Page();
        page.Count = 0;
        page.Earlier = last;
        page.EntriesBefore = last is null ? 0 : last.EntriesBefore + PageEntries;
        _pages++;
        return _lastPages[stretch] = page;
    }

    private void Open(long stretch)
    {
        _lastPages.Remove(stretch, out Page? page);
        _openStretch = stretch;
        _recentPage = null;
        _next = 0;
        _end = page!.EntriesBefore + page.Count;

        // One burst would otherwise take up memory for good.
        if (_sorted.Length > Math.Max(SortedAlwaysKept, _end * 8L))
        {
            _sorted = [];
        }

        Buffers.EnsureLength(ref _sorted, _end);
        while (page is not null)
        {
            for (int index = 0; index < page.Count; index++)
            {
                Entry entry = page.Entries[index];
                _sorted[page.EntriesBefore + index] = KeyOf(new Due((stretch << _shift) + entry.OffsetMs, entry.First, entry.Second));
            }

            page = Free(page);
        }

        _sorted.AsSpan(0, _end).Sort();
    }

    /// <summary>Returns the page before it.</summary>
    private Page? Free(Page page)
    {
        Page? earlier = page.Earlier;
        page.Earlier = null;
        _pages--;
        if (_freePages.Count < MostFreePages)
        {
            _freePages.Push(page);
        }

        return earlier;
    }

    private readonly record struct Entry(uint OffsetMs, int First, int Second);

    [InlineArray(PageEntries)]
    private struct PageOfEntries
    {
        private Entry _first;
    }

    private sealed class Page
    {
        public Page? Earlier;
        public int EntriesBefore;
        public int Count;
        public PageOfEntries Entries;
    }
}
