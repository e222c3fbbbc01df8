using Confluent.Kafka;

namespace ImRw.Client;

/// <summary>
/// Reads every partition of the seeds topic from its start, in no group, and waits out a missing broker or topic. For one thread.
/// </summary>
internal sealed class SeedTopicReader : IDisposable
{
    private static readonly TimeSpan PollTime = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan MetadataTimeout = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan PartitionCheckInterval = TimeSpan.FromSeconds(30);

    private readonly ImRwClientOptions _options;
    private readonly IConsumer<byte[]?, byte[]?> _consumer;
    private readonly IAdminClient _admin;
    private readonly HashSet<int> _reachedEnd = [];
    private long[] _offsets = [];
    private long _nextPartitionCheckMs;

    public SeedTopicReader(ImRwClientOptions options)
    {
        _options = options;
        var config = new ConsumerConfig(
            options.Over(
                new ConsumerConfig
                {
                    GroupId = "imrw-subscriber",
                    FetchWaitMaxMs = 25,
                    ReconnectBackoffMaxMs = 2000,
                }
            )
        )
        {
            EnableAutoCommit = false,
            EnablePartitionEof = true,
            AutoOffsetReset = AutoOffsetReset.Earliest,
            AllowAutoCreateTopics = false,
        };
        _consumer = new ConsumerBuilder<byte[]?, byte[]?>(config)
            .SetLogHandler((_, _) => { })
            .SetErrorHandler((_, error) => options.OnWarning?.Invoke(error.Reason))
            .SetOAuthBearerTokenRefreshHandler(options.TokenProvider.Handler())
            .Build();

        // A consumer asks for its token only when it is polled, and the first request here is for metadata.
        _ = options.TokenProvider is null ? null : _consumer.Consume(TimeSpan.Zero);
        _admin = new DependentAdminClientBuilder(_consumer.Handle).Build();
    }

    /// <summary>True once the end of every partition has been seen.</summary>
    public bool CaughtUp => _offsets.Length > 0 && _reachedEnd.Count == _offsets.Length;

    /// <summary>The next offset of each partition.</summary>
    public IReadOnlyList<long> Offsets => _offsets;

    /// <summary>How many records were neither a seed set nor a tombstone.</summary>
    public long Skipped { get; private set; }

    /// <summary>The next record, or null after a short wait without one.</summary>
    public SeedRecord? Poll()
    {
        try
        {
            if (Environment.TickCount64 >= _nextPartitionCheckMs)
            {
                AssignNewPartitions();
            }

            return _consumer.Consume(PollTime) is { } result ? Read(result) : null;
        }
        catch (KafkaException failure) when (!failure.Error.IsFatal)
        {
            _options.OnWarning?.Invoke($"Cannot read {_options.SeedsTopic} at {_options.BootstrapServers}: {failure.Error.Reason}");
            _nextPartitionCheckMs = Environment.TickCount64 + 500;
            return null;
        }
    }

    public void Dispose()
    {
        _admin.Dispose();
        _consumer.Dispose();
    }

    private SeedRecord? Read(ConsumeResult<byte[]?, byte[]?> result)
    {
        _offsets[result.Partition] = result.Offset + (result.IsPartitionEOF ? 0 : 1);
        if (result.IsPartitionEOF)
        {
            _reachedEnd.Add(result.Partition);
            return null;
        }

        var record = SeedRecord.Read(result.Message);
        if (record is null)
        {
            Skipped++;
            _options.OnWarning?.Invoke($"Skipped {result.TopicPartitionOffset}, which is not a seed set.");
        }

        return record;
    }

    private void AssignNewPartitions()
    {
        TopicMetadata topic = _admin.GetMetadata(_options.SeedsTopic, MetadataTimeout).Topics[0];
        if (topic.Error.IsError)
        {
            throw new KafkaException(topic.Error);
        }

        if (topic.Partitions.Count > _offsets.Length)
        {
            _consumer.IncrementalAssign(
                Enumerable
                    .Range(_offsets.Length, topic.Partitions.Count - _offsets.Length)
                    .Select(partition => new TopicPartitionOffset(_options.SeedsTopic, partition, Offset.Beginning))
            );
            Array.Resize(ref _offsets, topic.Partitions.Count);
        }

        _nextPartitionCheckMs = Environment.TickCount64 + (long)PartitionCheckInterval.TotalMilliseconds;
    }
}
