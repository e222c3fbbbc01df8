using ImRw.Core.Storage;

namespace ImRw.Core.Network;

/// <summary>
/// The occurrences of the pairs that have several, summed by bucket of time: about 80 bytes a pair, and 16 a bucket. A bucket counts while
/// its start has not expired, and when none is left the newest occurrence counts alone. So nothing counts past its time, a pair lives
/// exactly as long as its newest occurrence, and the order of arrival changes nothing.
/// </summary>
internal sealed class RepeatBuckets(long timeToLiveMs)
{
    private const int BucketsPerLife = 64;

    /// <summary>Most pairs that repeat do so once.</summary>
    private const int UsualLength = 3;

    private readonly long _widthMs = (timeToLiveMs + BucketsPerLife - 1) / BucketsPerLife;
    private readonly PairIndex _listOf = new();
    private readonly Stack<int> _freeLists = new();

    // A pair's newest occurrence, then its buckets from the oldest on.
    private readonly ListPool<Occurrence> _lists = new();

    /// <summary>In no order.</summary>
    public IEnumerable<Pair> Pairs => _listOf.Pairs;

    public long Bytes => _lists.Bytes + _listOf.Bytes + (_freeLists.Capacity * 4L);

    /// <summary>The newest occurrence and then the buckets, oldest first. Empty if the pair counts by one occurrence.</summary>
    public ReadOnlySpan<Occurrence> this[Pair pair] => _listOf[pair] is > 0 and int list ? _lists[list] : [];

    /// <summary>The first of three hints ahead of an edit of the pair.</summary>
    public void PrefetchIndex(Pair pair) => _listOf.Prefetch(pair);

    public void PrefetchExtent(Pair pair) => CpuCache.Prefetch(_lists.Extents, _listOf[pair]);

    public void PrefetchBuckets(Pair pair)
    {
        if (_listOf[pair] is > 0 and int list)
        {
            _lists.Prefetch(list);
        }
    }

    /// <summary>Returns the pair's weight with the next occurrence.</summary>
    /// <param name="pair">A pair that is there.</param>
    /// <param name="present">Its time and weight in the network.</param>
    /// <param name="next">Has not expired.</param>
    /// <param name="expiredMs">The latest time that has.</param>
    public double Add(Pair pair, Occurrence present, Occurrence next, long expiredMs)
    {
        int list = _listOf[pair];
        if (list == 0)
        {
            list = Open(pair);
            _lists.Resize(list, UsualLength);
            _lists.Resize(list, 1)[0] = present;
            AddToBucket(list, present);
        }

        ref Occurrence newest = ref _lists[list][0];
        newest = newest.IsOlderThan(next) ? next : newest;
        AddToBucket(list, next);
        return Age(pair, list, expiredMs);
    }

    /// <summary>Drops the buckets that have expired, and returns the weight that is left. Null if the pair had none.</summary>
    public double? Age(Pair pair, long expiredMs) => _listOf[pair] is > 0 and int list ? Age(pair, list, expiredMs) : null;

    public void Forget(Pair pair)
    {
        if (_listOf.Remove(pair) is > 0 and int list)
        {
            _lists.Resize(list, 0);
            _freeLists.Push(list);
        }
    }

    public void Scale(double factor)
    {
        foreach (Pair pair in Pairs)
        {
            Scale(pair, factor);
        }
    }

    public void Scale(Pair pair, double factor)
    {
        foreach (ref Occurrence occurrence in _listOf[pair] is > 0 and int list ? _lists[list] : [])
        {
            occurrence = occurrence with { Weight = Math.Max(occurrence.Weight * factor, ListWeights.Clamp(0)) };
        }
    }

    /// <summary>Takes what the indexer gave, for a pair that has nothing here.</summary>
    public void Load(Pair pair, ReadOnlySpan<Occurrence> stored) => stored.CopyTo(_lists.Resize(Open(pair), stored.Length));

    private int Open(Pair pair)
    {
        int list = _freeLists.TryPop(out int free) ? free : _listOf.Count + 1;
        _lists.EnsureLists(list + 1);
        _listOf.Add(pair, list);
        return list;
    }

    private void AddToBucket(int list, Occurrence occurrence)
    {
        long timeMs = occurrence.TimeMs;
        long startMs = timeMs == Occurrence.Forever ? timeMs : timeMs - (((timeMs % _widthMs) + _widthMs) % _widthMs);
        Span<Occurrence> buckets = _lists[list];
        int at = buckets.Length;
        while (at > 1 && buckets[at - 1].TimeMs >= startMs)
        {
            at--;
        }

        if (at == buckets.Length || buckets[at].TimeMs != startMs)
        {
            _lists.Append(list, default);
            buckets = _lists[list];
            buckets[at..^1].CopyTo(buckets[(at + 1)..]);
            buckets[at] = default;
        }

        buckets[at] = new Occurrence(startMs, ListWeights.Clamp(buckets[at].Weight + occurrence.Weight));
    }

    /// <summary>Sums afresh, since subtracting would leave the rounding of large weights behind.</summary>
    private double Age(Pair pair, int list, long expiredMs)
    {
        Span<Occurrence> buckets = _lists[list];
        int kept = 1;
        double sum = 0;
        foreach (Occurrence bucket in buckets[1..])
        {
            if (bucket.TimeMs > expiredMs)
            {
                buckets[kept++] = bucket;
                sum += bucket.Weight;
            }
        }

        if (kept == 1)
        {
            sum = buckets[0].Weight;
            Forget(pair);
        }
        else if (kept < buckets.Length)
        {
            _lists.Resize(list, kept);
        }

        return ListWeights.Clamp(sum);
    }
}
