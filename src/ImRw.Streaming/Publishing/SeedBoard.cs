using System.Collections.Immutable;
using System.Reactive.Linq;
using System.Reactive.Subjects;
using System.Threading.Channels;
using ImRw.Client;

namespace ImRw.Streaming.Publishing;

/// <summary>
/// What has been published, as a subscriber sees it. It is fed from the seeds topic and from this worker's own
/// acknowledged writes, so a standby serves the same sets as the leader. Thread-safe; observers must not block.
/// </summary>
internal sealed class SeedBoard : IDisposable
{
    private readonly Lock _gate = new();
    private readonly LatestSets _latest = new();
    private readonly Subject<SeedRecord> _news = new();
    private readonly Dictionary<string, long> _ended = [];

    /// <summary>Each campaign's latest set.</summary>
    public ImmutableSortedDictionary<string, SeedSet> Sets
    {
        get => Volatile.Read(ref field);
        private set => Volatile.Write(ref field, value);
    } = ImmutableSortedDictionary.Create<string, SeedSet>(StringComparer.Ordinal);

    /// <summary>The highest sequence that each campaign is known to have used, removed ones included.</summary>
    public ImmutableDictionary<string, long> Sequences
    {
        get => Volatile.Read(ref field);
        private set => Volatile.Write(ref field, value);
    } = [];

    /// <summary>Each campaign's latest set, then every later set and tombstone, with none missed or repeated in between.</summary>
    public IObservable<SeedRecord> Records =>
        Observable.Create<SeedRecord>(observer =>
        {
            lock (_gate)
            {
                foreach (SeedSet set in Sets.Values)
                {
                    observer.OnNext(new SeedRecord(set.Campaign, set.Sequence, set, null));
                }

                return _news.Subscribe(observer);
            }
        });

    /// <summary>
    /// One campaign's records, for a reader who may be slow: only the newest unread one is held, so such a reader skips sets and delays
    /// nobody. It completes when the worker ends. Dispose of the result to stop.
    /// </summary>
    public IDisposable Watch(string campaign, out ChannelReader<SeedRecord> newest)
    {
        var channel = Channel.CreateBounded<SeedRecord>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropOldest });
        newest = channel.Reader;
        return Records
            .Where(record => record.Campaign == campaign)
            .Subscribe(record => channel.Writer.TryWrite(record), () => channel.Writer.TryComplete());
    }

    public void Accept(SeedRecord record)
    {
        lock (_gate)
        {
            // The topic echoes this worker's own sets, perhaps after it has already ended their campaign.
            bool outdated =
                record.Set is not null && !Sets.ContainsKey(record.Campaign) && _ended.GetValueOrDefault(record.Campaign) > record.Sequence;
            Reserve(record.Campaign, record.Sequence);
            if (!outdated && _latest.Accept(record))
            {
                Sets = record.Set is null ? Sets.Remove(record.Campaign) : Sets.SetItem(record.Campaign, record.Set);
                _ended[record.Campaign] = record.Set is null ? record.Sequence : 0;
                _news.OnNext(record);
            }
        }
    }

    /// <summary>Notes that a sequence has been used, whether or not its record is on the topic.</summary>
    public void Reserve(string campaign, long sequence)
    {
        lock (_gate)
        {
            if (sequence > Sequences.GetValueOrDefault(campaign) && sequence <= SeedRecord.MaxSequence)
            {
                Sequences = Sequences.SetItem(campaign, sequence);
            }
        }
    }

    public void Dispose() => Close();

    /// <summary>Tells observers that there will be no more.</summary>
    public void Close()
    {
        lock (_gate)
        {
            _news.OnCompleted();
        }
    }
}
