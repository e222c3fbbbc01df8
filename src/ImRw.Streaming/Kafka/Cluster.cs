using System.Collections.Immutable;
using System.Diagnostics;
using Confluent.Kafka;
using Confluent.Kafka.Admin;
using ImRw.Client;

namespace ImRw.Streaming.Kafka;

/// <summary>A topic as the cluster has it: each partition's first offset, and the offset after its last record.</summary>
internal sealed record TopicExtent(string Name, string Id, ImmutableArray<long> Starts, ImmutableArray<long> Ends)
{
    public IEnumerable<InputOffset> EndOffsets =>
        Ends.Select(
            (end, partition) =>
                new InputOffset
                {
                    Topic = Name,
                    Partition = partition,
                    Offset = end,
                }
        );

    /// <summary>Whether it has been read to the ends that it had. One that was since recreated has no such ends to wait for.</summary>
    public bool IsReachedBy(InputPosition position) => position.Of(Name) is { } read && (read.Id != Id || position.Behind(EndOffsets) == 0);
}

/// <summary>
/// Questions to the cluster. A failure to reach it is a <see cref="KafkaException"/>, which <see cref="Explain"/> puts in words.
/// </summary>
internal sealed class Cluster(KafkaClients clients) : IDisposable
{
    public static readonly TimeSpan RequestTimeout = TimeSpan.FromSeconds(4);
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(9);

    public IAdminClient Admin { get; } = clients.Admin();

    /// <summary>Waits for a broker to answer, and returns the cluster's metadata.</summary>
    /// <exception cref="TrackerException">None did in time, or one refused the credentials.</exception>
    public async Task<Metadata> ConnectAsync(CancellationToken cancellation)
    {
        long deadline = Environment.TickCount64 + (long)ConnectTimeout.TotalMilliseconds;
        while (true)
        {
            try
            {
                return await Task.Run(() => Admin.GetMetadata(TimeSpan.FromSeconds(3)), cancellation).WaitAsync(cancellation);
            }
            catch (KafkaException failure)
            {
                if (Environment.TickCount64 + 1000 > deadline || clients.LastConnectionError?.Code == ErrorCode.Local_Authentication)
                {
                    throw new TrackerException(Explain(failure));
                }

                await Task.Delay(100, cancellation);
            }
        }
    }

    /// <summary>Those of the topics that exist.</summary>
    public async Task<IReadOnlyList<TopicExtent>> DescribeAsync(IEnumerable<string> topics, CancellationToken cancellation)
    {
        List<TopicDescription> described;
        try
        {
            described = (
                await Admin
                    .DescribeTopicsAsync(TopicCollection.OfTopicNames([.. topics]), new() { RequestTimeout = RequestTimeout })
                    .WaitAsync(cancellation)
            ).TopicDescriptions;
        }
        catch (DescribeTopicsException partly)
        {
            described = partly.Results.TopicDescriptions;
        }

        if (described.Find(topic => topic.Error.IsError && topic.Error.Code != ErrorCode.UnknownTopicOrPart) is { } failed)
        {
            throw new KafkaException(new Error(failed.Error.Code, $"topic {failed.Name}: {failed.Error.Reason}"));
        }

        described.RemoveAll(topic => topic.Error.IsError);
        TopicPartition[] partitions =
        [
            .. described.SelectMany(topic => topic.Partitions.Select(partition => new TopicPartition(topic.Name, partition.Partition))),
        ];
        Dictionary<TopicPartition, long> starts = await ListOffsetsAsync(partitions, OffsetSpec.Earliest(), cancellation);
        Dictionary<TopicPartition, long> ends = await ListOffsetsAsync(partitions, OffsetSpec.Latest(), cancellation);
        return [.. described.Select(topic => new TopicExtent(topic.Name, IdOf(topic), Of(topic, starts), Of(topic, ends)))];

        static ImmutableArray<long> Of(TopicDescription topic, Dictionary<TopicPartition, long> offsets) =>
            [.. Enumerable.Range(0, topic.Partitions.Count).Select(partition => offsets[new TopicPartition(topic.Name, partition)])];
    }

    /// <summary>Asks until the cluster answers and has all the topics. Meanwhile the cluster watcher reports an outage.</summary>
    /// <exception cref="TrackerException">One more try might outlast the patience.</exception>
    public async Task<IReadOnlyList<TopicExtent>> DescribePatientlyAsync(
        IReadOnlyCollection<string> topics,
        TimeSpan patience,
        CancellationToken cancellation
    )
    {
        long started = Stopwatch.GetTimestamp();
        while (true)
        {
            try
            {
                IReadOnlyList<TopicExtent> extents = await DescribeAsync(topics, cancellation);
                return topics.Except(extents.Select(topic => topic.Name)).FirstOrDefault() is { } missing
                    ? throw new KafkaException(new Error(ErrorCode.UnknownTopicOrPart, $"topic {missing} is missing"))
                    : extents;
            }
            catch (KafkaException failure)
            {
                if (Stopwatch.GetElapsedTime(started) + RequestTimeout > patience)
                {
                    throw new TrackerException(Explain(failure));
                }
            }

            await Task.Delay(250, cancellation);
        }
    }

    public string Explain(KafkaException failure)
    {
        Error cause = failure.Error.IsLocalError ? clients.LastConnectionError ?? failure.Error : failure.Error;
        string advice = cause.Code switch
        {
            ErrorCode.Local_Authentication =>
                "Authentication failed: check sasl.mechanism, sasl.username and sasl.password under Kafka:Client.",
            ErrorCode.Local_Resolve => "Check the host name, and that the brokers advertise names which this machine can resolve.",
            ErrorCode.Local_Ssl => "TLS failed: check security.protocol and ssl.ca.location under Kafka:Client.",
            ErrorCode.TopicAuthorizationFailed or ErrorCode.GroupAuthorizationFailed or ErrorCode.ClusterAuthorizationFailed =>
                "Grant this client access.",
            _ => "Check --bootstrap-servers, that the broker is up, "
                + "and whether it needs TLS or SASL (security.protocol under Kafka:Client).",
        };
        return $"Cannot use Kafka at {clients.Clean(clients.Settings.BootstrapServers)}: {clients.Clean(cause.Reason)}. {advice}";
    }

    public void Dispose() => Admin.Dispose();

    private static string IdOf(TopicDescription topic) =>
        topic.TopicId is { } id && (id.MostSignificantBits | id.LeastSignificantBits) != 0
            ? $"{id.MostSignificantBits:x16}{id.LeastSignificantBits:x16}"
            : "";

    private async Task<Dictionary<TopicPartition, long>> ListOffsetsAsync(
        TopicPartition[] partitions,
        OffsetSpec which,
        CancellationToken cancellation
    )
    {
        if (partitions.Length == 0)
        {
            return [];
        }

        // The end must be one that the consumer can reach, and by default it reads only what is committed.
        bool uncommitted = clients.Settings.Client.GetValueOrDefault("isolation.level") == "read_uncommitted";
        ListOffsetsResult result = await Admin
            .ListOffsetsAsync(
                [.. partitions.Select(partition => new TopicPartitionOffsetSpec { TopicPartition = partition, OffsetSpec = which })],
                new()
                {
                    RequestTimeout = RequestTimeout,
                    IsolationLevel = uncommitted ? IsolationLevel.ReadUncommitted : IsolationLevel.ReadCommitted,
                }
            )
            .WaitAsync(cancellation);
        return result.ResultInfos.ToDictionary(
            info => info.TopicPartitionOffsetError.TopicPartition,
            info => info.TopicPartitionOffsetError.Offset.Value
        );
    }
}
