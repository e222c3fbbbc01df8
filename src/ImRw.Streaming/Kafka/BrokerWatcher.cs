using Confluent.Kafka;
using ImRw.Streaming.Health;

namespace ImRw.Streaming.Kafka;

/// <summary>The input topics, as they were no earlier than this time on <see cref="Environment.TickCount64"/>.</summary>
internal sealed record BrokerLook(IReadOnlyList<TopicExtent> Topics, long StartedMs);

/// <summary>
/// Looks at the input topics at each interval. A consumer notices neither added partitions nor a recreated topic by itself,
/// and knows no lag while it is paused. Of the output topics, it reports only partitions that are offline.
/// </summary>
internal sealed class BrokerWatcher(
    Brokers brokers,
    IReadOnlyList<string> inputs,
    IEnumerable<string> outputs,
    WorkerStatus status,
    TimeSpan interval,
    TimeProvider time
)
{
    /// <summary>A new object after each successful look.</summary>
    public BrokerLook Latest
    {
        get => Volatile.Read(ref field);
        private set => Volatile.Write(ref field, value);
    } = new([], Environment.TickCount64);

    /// <summary>Looks now, and waits for as long as it takes Kafka to answer with all the topics.</summary>
    public Task<IReadOnlyList<TopicExtent>> LookAsync(CancellationToken cancellation) =>
        brokers.DescribePatientlyAsync(inputs, TimeSpan.MaxValue, cancellation);

    public async Task RunAsync(CancellationToken cancellation)
    {
        using var timer = new PeriodicTimer(interval, time);
        int failures = 0;
        while (await timer.WaitForNextTickAsync(cancellation))
        {
            try
            {
                long startedMs = Environment.TickCount64;
                List<TopicOutline> outlines = await brokers.OutlineAsync([.. inputs, .. outputs], cancellation);
                status.Troubles.Track(Trouble.Partitions, TopicOutline.OfflineIn(outlines));
                Latest = new BrokerLook(
                    await brokers.ExtentsAsync(outlines.FindAll(topic => inputs.Contains(topic.Name)), cancellation),
                    startedMs
                );
                status.InputEnds = [.. Latest.Topics.SelectMany(topic => topic.EndOffsets)];
                string missing = string.Join(", ", inputs.Except(Latest.Topics.Select(topic => topic.Name)));
                status.Troubles.Track(Trouble.Topics, missing == "" ? null : $"Input topics have disappeared: {missing}.");
                status.Troubles.Track(Trouble.Kafka, null);
                failures = 0;
            }
            catch (OfflineException)
            {
                // Kafka itself answers.
                status.Troubles.Track(Trouble.Kafka, null);
                failures = 0;
            }
            catch (KafkaException failure)
            {
                // One failure is an ordinary change of a partition's leader.
                if (++failures > 1)
                {
                    status.Troubles.Track(Trouble.Kafka, brokers.Explain(failure));
                }
            }
        }
    }
}
