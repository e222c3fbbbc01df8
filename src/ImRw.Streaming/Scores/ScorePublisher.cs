using System.Text;
using System.Text.Json;
using Confluent.Kafka;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Health;
using ImRw.Streaming.Kafka;
using ImRw.Streaming.Telemetry;
using ImRw.Streaming.Threading;

namespace ImRw.Streaming.Scores;

/// <summary>
/// Keeps the scores topic true while this worker leads. It goes by what it reads back from the topic, and not by what it has sent, so a
/// failed write, a former leader's late one and a restart all mend themselves.
/// </summary>
internal sealed class ScorePublisher(
    string topic,
    ScoreKeeper keeper,
    KafkaClients clients,
    Brokers brokers,
    KafkaTeardown teardown,
    WorkerSettings settings,
    WorkerStatus status,
    TrackerMetrics metrics
)
{
    /// <summary>The producer's queue holds ten times as many.</summary>
    private const int RecordsAtOnce = 10_000;

    private static readonly TimeSpan PollTime = TimeSpan.FromMilliseconds(100);

    public async Task RunAsync(CancellationToken cancellation)
    {
        while (true)
        {
            try
            {
                await (status is { IsLeader: true, IsReady: true } ? LeadAsync(cancellation) : Task.CompletedTask);
                status.Troubles.Forget(Trouble.Scores);
            }
            catch (Exception failure) when (failure is KafkaException or TrackerException)
            {
                status.Troubles.Track(
                    Trouble.Scores,
                    $"The scores on {topic} are going stale: {clients.Clean(failure.Message).TrimEnd('.')}."
                );
            }

            await Task.Delay(clients.Timeouts.Retry, clients.Time, cancellation);
        }
    }

    /// <summary>Not a number for a record that is no score, which is then written over or removed.</summary>
    private static double ScoreIn(byte[] value)
    {
        try
        {
            return JsonSerializer.Deserialize<Published>(value, SeedSetJson.Options)?.Score ?? double.NaN;
        }
        catch (JsonException)
        {
            return double.NaN;
        }
    }

    private static Message<byte[]?, byte[]?> MessageOf(string user, double? score) =>
        new()
        {
            Key = Encoding.UTF8.GetBytes(user),
            Value = score is null ? null : JsonSerializer.SerializeToUtf8Bytes(new Published(user, score), SeedSetJson.Options),
        };

    private async Task LeadAsync(CancellationToken cancellation)
    {
        Dictionary<string, double> table = [];
        IConsumer<byte[]?, byte[]?> consumer = clients.OutputReader();
        var producer = new OutputProducer(clients, teardown, topic, lingerMs: 20);
        try
        {
            TopicExtent first = (await brokers.DescribeAsync([topic], cancellation))[0];
            long[] read = new long[first.Ends.Length];
            consumer.Assign(read.Select((_, partition) => new TopicPartitionOffset(topic, partition, Offset.Beginning)));
            for (
                ScoreList? scores = null;
                status.IsLeader;
                await Task.Delay(settings.Interval > keeper.Rest ? settings.Interval : keeper.Rest, clients.Time, cancellation)
            )
            {
                TopicExtent extent = (await brokers.DescribeAsync([topic], cancellation))[0];
                if (extent.Ends.Length != read.Length || extent.Ends.Zip(read).Any(pair => pair.First < pair.Second))
                {
                    // The topic has been widened or made anew.
                    return;
                }

                bool anyRead = await DedicatedThread.Run(() => ReadTo(extent, consumer, read, table, cancellation));
                if (anyRead || !ReferenceEquals(scores?.Position, status.Progress.Position))
                {
                    scores = await keeper.TryCurrentAsync(cancellation);
                    await (scores is null ? Task.CompletedTask : WriteAsync(Due(scores.Users, table), producer, cancellation));
                }

                status.Troubles.Track(Trouble.Scores, null);
            }
        }
        finally
        {
            teardown.Close(consumer);
            teardown.Close(producer);
        }
    }

    /// <summary>Returns whether there were any records.</summary>
    private bool ReadTo(
        TopicExtent extent,
        IConsumer<byte[]?, byte[]?> consumer,
        long[] read,
        Dictionary<string, double> table,
        CancellationToken cancellation
    )
    {
        bool any = false;
        for (long heard = clients.Time.GetTimestamp(); extent.Ends.Zip(read).Any(pair => pair.First > pair.Second);)
        {
            cancellation.ThrowIfCancellationRequested();
            if (consumer.Consume(PollTime) is not { } result)
            {
                if (clients.Time.GetElapsedTime(heard) > clients.Timeouts.TakeOver)
                {
                    throw new TrackerException("it cannot be read to its end");
                }

                continue;
            }

            heard = clients.Time.GetTimestamp();
            read[result.Partition] = result.Offset + (result.IsPartitionEOF ? 0 : 1);
            if (result is { IsPartitionEOF: false, Message: { Key: { } key, Value: var value } })
            {
                any = true;
                string user = Encoding.UTF8.GetString(key);
                if (value is null)
                {
                    table.Remove(user);
                }
                else
                {
                    table[user] = ScoreIn(value);
                }
            }
        }

        return any;
    }

    private IEnumerable<Message<byte[]?, byte[]?>> Due(IReadOnlyList<UserScore> scores, Dictionary<string, double> table)
    {
        foreach (string gone in table.Keys.Except(scores.Select(one => one.User)))
        {
            yield return MessageOf(gone, null);
        }

        foreach ((string user, double score, _) in scores)
        {
            if (!(table.TryGetValue(user, out double published) && Math.Abs(published - score) <= settings.ScoreChange * score))
            {
                yield return MessageOf(user, score);
            }
        }
    }

    private async Task WriteAsync(IEnumerable<Message<byte[]?, byte[]?>> messages, OutputProducer producer, CancellationToken cancellation)
    {
        foreach (Message<byte[]?, byte[]?>[] some in messages.Chunk(RecordsAtOnce).TakeWhile(_ => status.IsLeader))
        {
            if (Array.Find(await producer.SendAsync(some, cancellation), failure => failure is not null) is { } failed)
            {
                throw new TrackerException(failed.Reason);
            }

            metrics.Sent(topic, some.Length);
        }
    }

    private sealed record Published(string? User = null, double? Score = null);
}
