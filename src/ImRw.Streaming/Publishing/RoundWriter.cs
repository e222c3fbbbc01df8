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
    private const int RefusalsNamed = 10;

    public string Topic => producer.Topic;

    /// <summary>
    /// Returns the records to try again, each with whether Kafka may have stored that one all the same. A record that would fail again by
    /// its own fault is not among them: health names its campaign until a later round has a better one.
    /// </summary>
    public async Task<IReadOnlyList<(SeedRecord Record, bool MayBeStored)>> WriteAsync(Round round, CancellationToken cancellation)
    {
        long started = time.GetTimestamp();
        ILookup<bool, SeedRecord> byExhausted = round.Records.ToLookup(record =>
            record is { Set: not null, Sequence: > SeedRecord.MaxSequence }
        );
        Message<byte[]?, byte[]?>[] messages = [.. byExhausted[false].Select(record => record.ToMessage())];
        SendFailure?[] failures = await producer.SendAsync(messages, cancellation);
        List<string> refusals =
        [
            .. byExhausted[true]
                .Select(record =>
                    $"Campaign {SafeText.Quote(record.Campaign)} is not published: another writer has used up its sequences. Give it another name."
                ),
        ];
        List<(SeedRecord, bool)> failed = [];
        SendFailure? first = null;
        foreach ((SeedRecord record, Message<byte[]?, byte[]?> message, SendFailure? failure) in byExhausted[false].Zip(messages, failures))
        {
            if (failure is { IsTooLarge: true, WasAlone: true })
            {
                refusals.Add(
                    $"The seed set of campaign {SafeText.Quote(record.Campaign)} has {message.Value?.Length:N0} bytes, more than {Topic} "
                        + "takes, so its last published set is going stale. Lower its k, or raise the topic's max.message.bytes."
                );
            }
            else if (failure is not null)
            {
                first ??= failure;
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

        if (first is not null)
        {
            troubles.Track(Trouble.Publishing, $"Cannot publish to {Topic}: {first.Reason}.");
            return failed;
        }

        metrics.RoundPublished(Topic, time.GetElapsedTime(started), round.OldestTimestampMs);
        troubles.Track(Trouble.Publishing, refusals.Count == 0 ? null : string.Join(' ', refusals.Take(RefusalsNamed)));
        return failed;
    }
}
