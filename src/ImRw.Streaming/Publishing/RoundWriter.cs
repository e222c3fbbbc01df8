using Confluent.Kafka;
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

    /// <summary>Returns whether Kafka has all of it.</summary>
    public async Task<bool> WriteAsync(Round round, CancellationToken cancellation)
    {
        long started = time.GetTimestamp();
        Error?[] errors = await producer.SendAsync(round.Records.Select(record => record.ToMessage()), cancellation);
        foreach ((SeedRecord record, Error? error) in round.Records.Zip(errors))
        {
            board.Reserve(record.Campaign, record.Sequence);
            if (error is null)
            {
                board.Accept(record);
                metrics.Published(Topic, record);
                log.Published(record.Campaign, record.Sequence, record.Set?.Seeds.Count, record.Set?.Influence);
            }
        }

        if (errors.FirstOrDefault(error => error is not null) is { } failure)
        {
            troubles.Track(Trouble.Publishing, $"Cannot publish to {Topic}: {failure.Reason}.");
            return false;
        }

        metrics.RoundPublished(Topic, time.GetElapsedTime(started), round.OldestTimestampMs);
        troubles.Track(Trouble.Publishing, null);
        return true;
    }
}
