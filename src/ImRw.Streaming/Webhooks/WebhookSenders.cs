using Confluent.Kafka;
using ImRw.Streaming.Campaigns;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Health;
using ImRw.Streaming.Kafka;
using ImRw.Streaming.Telemetry;
using ImRw.Streaming.Threading;
using ImRw.Streaming.Tracking;

namespace ImRw.Streaming.Webhooks;

/// <summary>
/// Sends each webhook its campaign's changes while this worker leads. Each has a thread, a reader of the seeds topic and a consumer group of
/// its own, so what a receiver has yet to get waits in Kafka, and delays nothing else.
/// </summary>
internal sealed class WebhookSenders(
    KafkaClients clients,
    Brokers brokers,
    KafkaTeardown teardown,
    CampaignCatalog campaigns,
    Erasures erasures,
    WorkerStatus status,
    TrackerMetrics metrics
)
{
    private readonly SortedDictionary<string, string> _faults = new(StringComparer.Ordinal);

    private Timeouts Timeouts => clients.Timeouts;

    public IEnumerable<Task> Start(IEnumerable<Webhook> webhooks, CancellationToken cancellation) =>
        [.. webhooks.Select(webhook => RunAsync(webhook, cancellation))];

    private async Task RunAsync(Webhook webhook, CancellationToken cancellation)
    {
        metrics.TriedDelivery(webhook.Name, delivered: true, requests: 0);
        metrics.TriedDelivery(webhook.Name, delivered: false, requests: 0);
        using var courier = new WebhookCourier(webhook, Timeouts, clients.Time, fault =>
        {
            metrics.TriedDelivery(webhook.Name, delivered: fault is null);
            Report(webhook, fault is null ? null : $"is not getting its changes, since {fault}. They are kept, and it is tried again");
        });
        for (bool wanted = true; ; await Task.Delay(Timeouts.Retry, clients.Time, cancellation))
        {
            try
            {
                wanted = wanted && (!status.IsLeader || await LeadAsync(webhook, courier, cancellation));
                Report(webhook, wanted ? null : "has answered 410 Gone, and gets nothing more until this worker is restarted");
            }
            catch (Exception failure) when (failure is KafkaException or TrackerException)
            {
                Report(webhook, $"cannot keep its place in group {GroupOf(webhook)}: {clients.Clean(failure.Message).TrimEnd('.')}");
            }
        }
    }

    private string GroupOf(Webhook webhook) => $"{clients.Settings.Group}.webhook.{webhook.Name}";

    /// <summary>Until this worker no longer leads. It returns false if the receiver wants no more.</summary>
    private async Task<bool> LeadAsync(Webhook webhook, WebhookCourier courier, CancellationToken cancellation)
    {
        TopicOutline topic = (await brokers.OutlineAsync([clients.Settings.SeedsTopic], cancellation))[0];
        if (topic.Error.IsError)
        {
            throw new KafkaException(topic.Error);
        }

        IConsumer<byte[]?, byte[]?> consumer = clients.OutputReader(GroupOf(webhook));
        try
        {
            return await DedicatedThread.Run(() =>
                Follow(new WebhookCursor(consumer, topic, webhook.Campaign), webhook, courier, cancellation)
            );
        }
        finally
        {
            teardown.Close(consumer);
        }
    }

    private bool Follow(WebhookCursor cursor, Webhook webhook, WebhookCourier courier, CancellationToken cancellation)
    {
        for (long committedAt = clients.Time.GetTimestamp(); status.IsLeader;)
        {
            cancellation.ThrowIfCancellationRequested();
            Undelivered? change = cursor.Next();
            if (change is not null)
            {
                // A later set takes the place of one whose seed has been erased while it waited.
                bool IsWanted() => status.IsLeader && change.Record.Set?.Seeds.Any(seed => erasures.Has(seed.User)) != true;
                if (
                    !courier
                        .DeliverAsync(WebhookMessage.Of(change.Record, change.At, change.Before), IsWanted, cancellation)
                        .GetAwaiter()
                        .GetResult()
                )
                {
                    return false;
                }

                if (!IsWanted())
                {
                    continue;
                }

                cursor.NoteDelivered(change);
            }

            if (cursor.Reached is not null && (change is not null || clients.Time.GetElapsedTime(committedAt) > Timeouts.Recommit))
            {
                cursor.Commit();
                committedAt = clients.Time.GetTimestamp();
            }

            Report(
                webhook,
                campaigns.Current.All.ContainsKey(webhook.Campaign)
                    ? null
                    : $"is for campaign {SafeText.Quote(webhook.Campaign)}, which does not exist"
            );
        }

        return true;
    }

    private void Report(Webhook webhook, string? fault)
    {
        lock (_faults)
        {
            _faults.Remove(webhook.Name);
            if (fault is not null)
            {
                _faults[webhook.Name] = $"Webhook {webhook.Name} {fault}.";
            }

            status.Troubles.Track(Trouble.Webhooks, _faults.Count == 0 ? null : string.Join(' ', _faults.Values));
        }
    }
}
