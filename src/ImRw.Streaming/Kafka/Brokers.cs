using System.Collections.Immutable;
using Confluent.Kafka;
using Confluent.Kafka.Admin;
using ImRw.Client;

namespace ImRw.Streaming.Kafka;

/// <summary>A topic as Kafka has it: each partition's first offset, and the offset after its last record.</summary>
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
    public bool IsReachedBy(InputPosition position) =>
        position.Of(Name) is { } read && (IsAnotherThan(read) || position.Behind(EndOffsets) == 0);

    /// <summary>An id is empty where the broker is too old to have one, or no controller answered.</summary>
    public bool IsAnotherThan(TopicPosition read) => read.Id != Id && read.Id != "" && Id != "";
}

/// <summary>Kafka answered, but a partition has no leader. The message names it.</summary>
internal sealed class OfflineException(string message) : KafkaException(new Error(ErrorCode.LeaderNotAvailable, message));

/// <summary>
/// Questions to Kafka. A failure to reach it is a <see cref="KafkaException"/>, which <see cref="Explain"/> puts in words.
/// Confluent's client does not survive a reply that it fails to copy, so make no call whose reply lists nodes; see
/// <see cref="TopicDescriber"/>.
/// </summary>
internal sealed class Brokers(KafkaClients clients) : IDisposable
{
    public static readonly TimeSpan RequestTimeout = TimeSpan.FromSeconds(4);
    private static readonly TimeSpan ControllerTimeout = TimeSpan.FromSeconds(1.5);

    private readonly IAdminClient _admin = clients.Admin();

    // Never disposed, since a caller may come after the client has gone.
    private readonly ReaderWriterLockSlim _gate = new();
    private bool _closed;

    /// <summary>
    /// Makes a request. One that overlapped the client's disposal would crash the process, and so they exclude each other.
    /// </summary>
    /// <exception cref="OperationCanceledException">It has been disposed.</exception>
    public T Ask<T>(Func<IAdminClient, T> request)
    {
        _gate.EnterReadLock();
        try
        {
            return _closed ? throw new OperationCanceledException("The client has been closed.") : request(_admin);
        }
        finally
        {
            _gate.ExitReadLock();
        }
    }

    /// <summary>Waits for a broker to answer, and returns Kafka's metadata.</summary>
    /// <exception cref="TrackerException">None did in time, or one refused the credentials.</exception>
    public async Task<Metadata> ConnectAsync(CancellationToken cancellation)
    {
        long started = clients.Time.GetTimestamp();
        while (true)
        {
            try
            {
                return await Task.Run(() => Ask(admin => admin.GetMetadata(clients.Timeouts.Connect / 3)), cancellation)
                    .WaitAsync(cancellation);
            }
            catch (KafkaException failure)
            {
                if (
                    clients.Time.GetElapsedTime(started) + clients.Timeouts.Retry > clients.Timeouts.Connect
                    || clients.LastConnectionError?.Code == ErrorCode.Local_Authentication
                )
                {
                    throw new TrackerException(Explain(failure));
                }

                await Task.Delay(clients.Timeouts.Retry / 10, clients.Time, cancellation);
            }
        }
    }

    /// <summary>Those of the topics that exist.</summary>
    public async Task<IReadOnlyList<TopicExtent>> DescribeAsync(IEnumerable<string> topics, CancellationToken cancellation) =>
        await ExtentsAsync(await OutlineAsync([.. topics], cancellation), cancellation);

    /// <summary>
    /// Only the request that gives topics' ids goes to the controller, and librdkafka would wait minutes for one that it remembers and
    /// that has died. So if that is slow, any broker is asked for all but the ids, which also tells librdkafka of the new controller.
    /// </summary>
    public Task<List<TopicOutline>> OutlineAsync(string[] topics, CancellationToken cancellation)
    {
        static TopicOutline WithoutId(TopicMetadata topic) =>
            new(
                topic.Topic,
                "",
                topic.Partitions.Count,
                [.. topic.Partitions.Where(partition => partition.Leader < 0).Select(partition => partition.PartitionId)],
                topic.Error
            );

        List<TopicOutline> Outline(IAdminClient admin)
        {
            try
            {
                return TopicDescriber.Describe(admin, topics, ControllerTimeout);
            }
            catch (KafkaException)
            {
                return [.. topics.Select(name => WithoutId(admin.GetMetadata(name, ControllerTimeout).Topics[0]))];
            }
        }

        return Task.Run(() => Ask(Outline), cancellation).WaitAsync(cancellation);
    }

    /// <summary>Those of the topics that exist.</summary>
    /// <exception cref="OfflineException">A partition has no leader.</exception>
    public async Task<IReadOnlyList<TopicExtent>> ExtentsAsync(List<TopicOutline> outlines, CancellationToken cancellation)
    {
        if (outlines.Find(topic => topic.Error.IsError && topic.Error.Code != ErrorCode.UnknownTopicOrPart) is { } failed)
        {
            throw new KafkaException(new Error(failed.Error.Code, $"topic {failed.Name}: {failed.Error.Reason}"));
        }

        if (TopicOutline.OfflineIn(outlines) is { } offline)
        {
            throw new OfflineException(offline);
        }

        List<TopicOutline> described = outlines.FindAll(topic => !topic.Error.IsError);
        TopicPartition[] partitions = [.. described.SelectMany(topic => topic.Partitions)];
        Dictionary<TopicPartition, long> starts = await ListOffsetsAsync(partitions, OffsetSpec.Earliest(), cancellation);
        Dictionary<TopicPartition, long> ends = await ListOffsetsAsync(partitions, OffsetSpec.Latest(), cancellation);
        return [.. described.Select(topic => new TopicExtent(topic.Name, topic.Id, Of(topic, starts), Of(topic, ends)))];

        static ImmutableArray<long> Of(TopicOutline topic, Dictionary<TopicPartition, long> offsets) =>
            [.. topic.Partitions.Select(partition => offsets[partition])];
    }

    /// <summary>
    /// Asks until Kafka answers and has all the topics. Partitions that are offline are waited for, whatever the patience, and
    /// <paramref name="onOffline"/> is told of them. Once it runs, the broker watcher reports those, and outages.
    /// </summary>
    /// <exception cref="TrackerException">One more try might outlast the patience.</exception>
    public async Task<IReadOnlyList<TopicExtent>> DescribePatientlyAsync(
        IReadOnlyCollection<string> topics,
        TimeSpan patience,
        CancellationToken cancellation,
        Action<string>? onOffline = null
    )
    {
        long started = clients.Time.GetTimestamp();
        while (true)
        {
            try
            {
                IReadOnlyList<TopicExtent> extents = await DescribeAsync(topics, cancellation);
                return topics.Except(extents.Select(topic => topic.Name)).FirstOrDefault() is { } missing
                    ? throw new KafkaException(new Error(ErrorCode.UnknownTopicOrPart, $"topic {missing} is missing"))
                    : extents;
            }
            catch (OfflineException offline)
            {
                onOffline?.Invoke(offline.Message);
                started = clients.Time.GetTimestamp();
            }
            catch (KafkaException failure)
            {
                if (clients.Time.GetElapsedTime(started) + RequestTimeout > patience)
                {
                    throw new TrackerException(Explain(failure));
                }
            }

            await Task.Delay(clients.Timeouts.Retry / 4, clients.Time, cancellation);
        }
    }

    /// <summary>Each topic's settings, in the order given.</summary>
    /// <exception cref="KafkaException">The broker does not show them.</exception>
    public async Task<IEnumerable<Dictionary<string, string>>> ConfigurationsAsync(
        IReadOnlyList<string> topics,
        CancellationToken cancellation
    )
    {
        ConfigResource[] resources = [.. topics.Select(topic => new ConfigResource { Type = ResourceType.Topic, Name = topic })];
        List<DescribeConfigsResult> results =
            topics.Count == 0
                ? []
                : await Ask(admin => admin.DescribeConfigsAsync(resources, new() { RequestTimeout = RequestTimeout }))
                    .WaitAsync(cancellation);
        return results.Select(result => result.Entries.ToDictionary(entry => entry.Key, entry => entry.Value.Value));
    }

    public string Explain(KafkaException failure)
    {
        if (failure is OfflineException)
        {
            return failure.Message;
        }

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

    public void Dispose()
    {
        _gate.EnterWriteLock();
        _closed = true;
        _gate.ExitWriteLock();
        _admin.Dispose();
    }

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
        ListOffsetsResult result = await Ask(admin =>
                admin.ListOffsetsAsync(
                    [.. partitions.Select(partition => new TopicPartitionOffsetSpec { TopicPartition = partition, OffsetSpec = which })],
                    new()
                    {
                        RequestTimeout = RequestTimeout,
                        IsolationLevel = uncommitted ? IsolationLevel.ReadUncommitted : IsolationLevel.ReadCommitted,
                    }
                )
            )
            .WaitAsync(cancellation);
        return result.ResultInfos.ToDictionary(
            info => info.TopicPartitionOffsetError.TopicPartition,
            info => info.TopicPartitionOffsetError.Offset.Value
        );
    }
}
