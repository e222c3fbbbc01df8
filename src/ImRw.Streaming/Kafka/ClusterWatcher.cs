using Confluent.Kafka;
using ImRw.Streaming.Hosting;
using ImRw.Streaming.Telemetry;
using ImRw.Streaming.Tracking;

namespace ImRw.Streaming.Kafka;

/// <summary>
/// Looks at the input topics every second. A consumer notices neither added partitions nor a recreated topic by itself,
/// and knows no lag while it is paused.
/// </summary>
internal sealed class ClusterWatcher(WorkerContext worker)
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    /// <summary>A new object after each successful look.</summary>
    public IReadOnlyList<TopicExtent> Latest
    {
        get => Volatile.Read(ref field);
        private set => Volatile.Write(ref field, value);
    } = [];

    public async Task RunAsync(CancellationToken cancellation)
    {
        using var timer = new PeriodicTimer(Interval, worker.Time);
        int failures = 0;
        while (await timer.WaitForNextTickAsync(cancellation))
        {
            try
            {
                Latest = await worker.Cluster.DescribeAsync(worker.Settings.Kafka.InputNames, cancellation);
                worker.Status.InputEnds = [.. Latest.SelectMany(topic => topic.EndOffsets)];
                string missing = string.Join(", ", worker.Settings.Kafka.InputNames.Except(Latest.Select(topic => topic.Name)));
                worker.Status.Track(Trouble.Topics, missing == "" ? null : $"Input topics have disappeared: {missing}.", worker.Log);
                worker.Status.Track(Trouble.Kafka, null, worker.Log);
                failures = 0;
            }
            catch (KafkaException failure)
            {
                // One failure is an ordinary change of a partition's leader.
                if (++failures > 1)
                {
                    worker.Status.Track(Trouble.Kafka, worker.Cluster.Explain(failure), worker.Log);
                }
            }
        }
    }
}
