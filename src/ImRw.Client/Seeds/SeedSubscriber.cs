using System.Reactive.Linq;
using System.Runtime.CompilerServices;
using System.Threading.Channels;

namespace ImRw.Client;

/// <summary>
/// Follows a tracker's seed sets. Each subscription has a connection of its own, starts with every campaign's latest set,
/// and never delivers a duplicate or stale one. It waits for a broker or topic that is not there yet.
/// </summary>
public sealed class SeedSubscriber(ImRwClientOptions options)
{
    /// <summary>The sets of one campaign, or of all. Observers are called on the subscription's own thread.</summary>
    public IObservable<SeedSet> Observe(string? campaign = null) =>
        ObserveRecords()
            .Where(record => record.Set is not null && (campaign is null || record.Campaign == campaign))
            .Select(record => record.Set!);

    /// <summary>The names of campaigns that are removed from now on.</summary>
    public IObservable<string> ObserveRemovals() => ObserveRecords().Where(record => record.Set is null).Select(record => record.Campaign);

    /// <summary>The sets of one campaign, or of all. A slow reader misses none: they wait in Kafka.</summary>
    public async IAsyncEnumerable<SeedSet> ReadAllAsync(
        string? campaign = null,
        [EnumeratorCancellation] CancellationToken cancellationToken = default
    )
    {
        var sets = Channel.CreateBounded<SeedSet>(1);
        using IDisposable subscription = Observe(campaign)
            .Subscribe(
                set =>
                {
                    while (
                        !sets.Writer.TryWrite(set) && sets.Writer.WaitToWriteAsync(CancellationToken.None).AsTask().GetAwaiter().GetResult()
                    ) { }
                },
                failure => sets.Writer.TryComplete(failure)
            );
        try
        {
            await foreach (SeedSet set in sets.Reader.ReadAllAsync(cancellationToken).ConfigureAwait(false))
            {
                yield return set;
            }
        }
        finally
        {
            sets.Writer.TryComplete();
        }
    }

    internal IObservable<SeedRecord> ObserveRecords() =>
        Observable.Create<SeedRecord>(
            (observer, cancellation) =>
                Task.Factory.StartNew(
                    () => Follow(observer, cancellation),
                    cancellation,
                    TaskCreationOptions.LongRunning,
                    TaskScheduler.Default
                )
        );

    private void Follow(IObserver<SeedRecord> observer, CancellationToken cancellation)
    {
        using var reader = new SeedTopicReader(options);
        var latest = new LatestSets();
        bool live = false;
        while (!cancellation.IsCancellationRequested)
        {
            if (reader.Poll() is { } record && latest.Accept(record) && live)
            {
                observer.OnNext(record);
            }

            if (!live && reader.CaughtUp)
            {
                live = true;
                foreach (SeedSet set in latest.All)
                {
                    observer.OnNext(new SeedRecord(set.Campaign, set.Sequence, set, null));
                }
            }
        }
    }
}
