using ImRw.Client;
using ImRw.Streaming.Health;
using ImRw.Streaming.Kafka;
using ImRw.Streaming.Telemetry;
using Microsoft.Extensions.Logging;

namespace ImRw.Streaming.Publishing;

/// <summary>Writes a round to the seeds topic and, as Kafka acknowledges it, to the board.</summary>
internal sealed class RoundWriter(
    OutputProducer producer,
    SeedBoard board,
    Troubles troubles,
    TrackerMetrics metrics,
    TimeProvider time,
    ILogger log
)
{
    public string Topic => producer.Topic;

    /// <summary>Returns the records that Kafka did not acknowledge, each with whether it may have stored that one all the same.</summary>
    public async Task<IReadOnlyList<(SeedRecord Record, bool MayBeStored)>> WriteAsync(Round round, CancellationToken cancellation)
    {
        long started = time.GetTimestamp();
        SendFailure?[] failures = await producer.SendAsync([.. round.Records.Select(record => record.ToMessage())], cancellation);
        List<(SeedRecord, bool)> failed = [];
        foreach ((SeedRecord record, SendFailure? failure) in round.Records.Zip(failures))
        {
            if (failure is not null)
            {
                failed.Add((record, failure.MayBeStored));
                board.Reserve(record.Campaign, failure.MayBeStored ? record.Sequence : 0);
            }
            else
            {
                board.Accept(record);
                metrics.Published(Topic, record);
                log.Published(record.Campaign, record.Sequence, record.Set?.Seeds.Count, record.Set?.Influence);
            }
        }

        if (failures.FirstOrDefault(failure => failure is not null) is { } first)
        {
            troubles.Track(Trouble.Publishing, $"Cannot publish to {Topic}: {first.Reason}.");
            return failed;
        }

        metrics.RoundPublished(Topic, time.GetElapsedTime(started), round.OldestTimestampMs);
        troubles.Track(Trouble.Publishing, null);
        return failed;
    }
}
