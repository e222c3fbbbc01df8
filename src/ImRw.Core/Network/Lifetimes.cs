using System.Runtime.CompilerServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Network;

/// <summary>
/// The times of one channel's pairs, and which is next to expire or lose weight: 20 bytes a pair and slack, and 16 a user. A pair's time is
/// the greatest of its events' times, so it does not depend on the order of arrival. It follows the graph's edits, and makes none.
/// Under a half-life alone the time to live is 0, and nothing is ever due.
/// </summary>
internal sealed class Lifetimes(Hypergraph graph, int channel, long timeToLiveMs, Repeats repeats)
{
    private const int BucketsAhead = 4;
    private const int ExtentsAhead = 16;
    private const int ListsAhead = 8;

    // By user, and slot for slot beside their pairs. A vacancy has no time.
    private readonly ListPool<long> _times = new();

    // Holds an entry for each pair, no later than it is due. Renewing or removing leaves it; it is checked when it comes up.
    private DueQueue _queue = new(timeToLiveMs);
    private long _pairs;
    private long _outlivedMs = long.MinValue;

    public long TimeToLiveMs => timeToLiveMs;

    /// <summary>How long a pair lasts, by its time to live or by fading.</summary>
    public long LifeMs { get; } =
        Math.Min(
            timeToLiveMs > 0 ? timeToLiveMs : long.MaxValue,
            channel >= graph.Fading?.FirstChannel ? graph.Fading.HalfLifeMs * Limit.HalfLivesKept : long.MaxValue
        );

    public long Pairs => _pairs;

    /// <summary>The latest time that has faded away.</summary>
    public long FadedMs { get; set; } = long.MinValue;

    /// <summary>The latest time that has expired, in either way.</summary>
    public long ExpiredMs => Math.Max(_outlivedMs, FadedMs);

    /// <summary>Null unless repeats add under a time to live.</summary>
    public RepeatBuckets? Buckets { get; } = repeats == Repeats.Add && timeToLiveMs > 0 ? new(timeToLiveMs) : null;

    public long Bytes => _times.Bytes + _queue.Bytes + (Buckets?.Bytes ?? 0);

    public ReadOnlySpan<long> TimesOf(int user) => user < _times.Extents.Length ? _times[user] : [];

    public void AdvanceTo(long nowMs) => _outlivedMs = timeToLiveMs > 0 ? nowMs - timeToLiveMs : long.MinValue;

    /// <summary>Call when the pair is added to the graph.</summary>
    public void Added(Pair pair, int slot, long timeMs)
    {
        _times.EnsureLists(pair.User + 1);
        while (_times.Count(pair.User) < slot)
        {
            _times.Append(pair.User, Occurrence.Forever);
        }

        if (slot < _times.Count(pair.User))
        {
            _times[pair.User][slot] = timeMs;
        }
        else
        {
            _times.Append(pair.User, timeMs);
        }

        Enqueue(pair, timeMs);
        _pairs++;
        TrimQueue();
    }

    /// <summary>Call after the pair is removed from the graph.</summary>
    public void Removed(Pair pair, int slot)
    {
        if (graph.Fading is null)
        {
            _times.SwapRemove(pair.User, slot);
        }
        else
        {
            _times[pair.User][slot] = Occurrence.Forever;
            _times.Resize(pair.User, graph.PairsIn(channel).Count(graph.ListOf(pair.User, channel)));
        }

        Buckets?.Forget(pair);
        _pairs--;
    }

    /// <summary>Takes in another occurrence of a pair that is there, and returns the weight of its buckets, if it has any.</summary>
    public double? Repeat(Pair pair, int slot, Occurrence next)
    {
        ref long timeMs = ref _times[pair.User][slot];
        var present = new Occurrence(timeMs, Buckets is null ? 0 : graph.WeightOf(pair, channel, slot));
        long dueMs = DueAt(pair, timeMs);
        timeMs = Math.Max(timeMs, next.TimeMs);
        double? weight = Buckets?.Add(pair, present, next, ExpiredMs);
        ScheduleIfBefore(dueMs, pair, timeMs);
        return weight;
    }

    /// <summary>Makes this the time of the pair's only occurrence, though that may make it older.</summary>
    public void Reset(Pair pair, int slot, long newTimeMs)
    {
        ref long timeMs = ref _times[pair.User][slot];
        long dueMs = DueAt(pair, timeMs);
        Buckets?.Forget(pair);
        timeMs = newTimeMs;
        ScheduleIfBefore(dueMs, pair, timeMs);
    }

    /// <summary>Finds the next pair that may be due, in an order that follows from the network alone.</summary>
    /// <param name="pair">The pair.</param>
    /// <param name="slot">Its slot.</param>
    /// <param name="isOver">Whether the caller must remove it. If not, the caller must <see cref="Schedule"/> it again.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryTakeDue(out Pair pair, out int slot, out bool isOver)
    {
        while (_queue.TryTake(ExpiredMs, out Due due))
        {
            PrefetchNext();
            pair = Pair.In(channel, new UserId(due.First), due.Second);
            slot = graph.SlotOf(pair, channel);
            if (slot >= 0)
            {
                isOver = _times[pair.User][slot] <= due.TimeMs;
                return true;
            }
        }

        pair = default;
        slot = -1;
        isOver = false;
        return false;
    }

    public void Schedule(Pair pair, int slot) => Enqueue(pair, DueAt(pair, _times[pair.User][slot]));

    /// <summary>The first of two hints ahead of an edit of the user's pairs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PrefetchExtent(int user, int target)
    {
        CpuCache.Prefetch(_times.Extents, user);
        Buckets?.PrefetchIndex(Pair.In(channel, new UserId(user), target));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PrefetchTimes(int user, int target)
    {
        Buckets?.PrefetchExtent(Pair.In(channel, new UserId(user), target));
        if (user < _times.Extents.Length)
        {
            _times.PrefetchLines(user);
        }
    }

    private long DueAt(Pair pair, long timeMs) =>
        Buckets is not null && Buckets[pair] is [_, var oldest, ..] ? Math.Min(oldest.TimeMs, timeMs) : timeMs;

    private void ScheduleIfBefore(long dueMs, Pair pair, long timeMs)
    {
        long nowDueMs = DueAt(pair, timeMs);
        if (nowDueMs < dueMs)
        {
            Enqueue(pair, nowDueMs);
            TrimQueue();
        }
    }

    private void Enqueue(Pair pair, long dueMs)
    {
        if (dueMs != Occurrence.Forever && timeToLiveMs > 0)
        {
            _queue.Add(new Due(dueMs, pair.User, pair.Target));
        }
    }

    private void PrefetchNext()
    {
        Due later = _queue.Ahead(ExtentsAhead);
        graph.PrefetchExtents(later.First, channel, later.Second);
        PrefetchExtent(later.First, later.Second);
        Due sooner = _queue.Ahead(ListsAhead);
        graph.PrefetchLists(sooner.First, channel, sooner.Second);
        PrefetchTimes(sooner.First, sooner.Second);
        if (Buckets is not null && _queue.Ahead(BucketsAhead) is var next)
        {
            Buckets.PrefetchBuckets(Pair.In(channel, new UserId(next.First), next.Second));
        }
    }

    /// <summary>Entries that are no longer needed would otherwise pile up for a whole life.</summary>
    private void TrimQueue()
    {
        if (_queue.Count <= (_pairs * 3 / 2) + graph.Users.Limit)
        {
            return;
        }

        _queue = new DueQueue(timeToLiveMs);
        for (int user = 1; user < _times.Extents.Length; user++)
        {
            for (int slot = 0; slot < _times.Count(user); slot++)
            {
                Schedule(Pair.In(channel, new UserId(user), graph.PairsIn(channel)[graph.ListOf(user, channel)][slot]), slot);
            }
        }
    }
}
