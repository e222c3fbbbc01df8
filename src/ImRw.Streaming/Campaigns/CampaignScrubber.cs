using Confluent.Kafka;
using ImRw.Streaming.Health;
using ImRw.Streaming.Tracking;

namespace ImRw.Streaming.Campaigns;

/// <summary>
/// On the leader, takes erased users out of the stored campaigns: it stores each again without them, and deletes its earlier records.
/// </summary>
internal sealed class CampaignScrubber(
    CampaignStore store,
    CampaignCatalog catalog,
    Erasures erasures,
    WorkerStatus status,
    TimeProvider time
)
{
    private const string Author = "erasure";

    public async Task RunAsync(CancellationToken cancellation)
    {
        (CampaignLedger Ledger, long Erasures) clean = (CampaignLedger.Empty, 0);
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(1), time);
        while (await timer.WaitForNextTickAsync(cancellation))
        {
            (CampaignLedger Ledger, long Erasures) now = (catalog.Current.Ledger, erasures.Count);
            try
            {
                if (status.IsLeader && now != clean && !now.Ledger.Versions.IsEmpty)
                {
                    await ScrubAsync(now.Ledger, cancellation);
                    clean = now;
                }

                status.Troubles.Track(Trouble.Erasure, null);
            }
            catch (Exception failure) when (failure is TrackerException or KafkaException)
            {
                status.Troubles.Track(
                    Trouble.Erasure,
                    $"A stored campaign still names an erased user, and the worker keeps trying. {failure.Message}"
                );
            }
        }
    }

    private async Task ScrubAsync(CampaignLedger ledger, CancellationToken cancellation)
    {
        foreach (
            (string name, _) in ledger.Stored.Where(pair => !ReferenceEquals(erasures.RemoveFrom(pair.Value.Options!), pair.Value.Options))
        )
        {
            CampaignWish Decide(CampaignList campaigns) =>
                campaigns.Ledger.Stored.TryGetValue(name, out CampaignChange? present)
                    ? new CampaignWish(present.Id, erasures.RemoveFrom(present.Options!))
                    : throw new TrackerException("It was removed meanwhile.");

            await store.WriteAsync(name, Decide, Author, cancellation);
        }

        await store.DeleteHistoryAsync(erasures.Has, cancellation);
    }
}
