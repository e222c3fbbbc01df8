using System.Collections.Concurrent;
using System.Text;
using Confluent.Kafka;
using Confluent.Kafka.Admin;
using ImRw.Client;
using ImRw.EmbeddedKafka;
using Xunit;

namespace ImRw.TestKit;

/// <summary>
/// A tracker's topics under names of their own, on the embedded broker or on the cluster in IMRW_TEST_BOOTSTRAP, with a
/// plain producer and a reader of the seeds topic that, unlike the client library, drops nothing.
/// </summary>
internal sealed class TestKafka : IDisposable
{
    public const int Partitions = 3;

    private static readonly string? RealCluster = Environment.GetEnvironmentVariable("IMRW_TEST_BOOTSTRAP") is { Length: > 0 } address
        ? address
        : null;

    private readonly string _prefix = $"imrw-test-{Guid.NewGuid():N}";
    private readonly EmbeddedBroker? _broker;
    private readonly List<string> _topics = [];
    private readonly ConcurrentDictionary<TopicPartition, long> _ends = new();
    private readonly ConcurrentQueue<Message<byte[]?, byte[]?>> _seedRecords = new();
    private readonly CancellationTokenSource _stop = new();
    private readonly Thread _follower;
    private IProducer<byte[]?, byte[]?> _producer;

    /// <summary>Asking for <paramref name="faults"/> skips the test on a real cluster, which cannot be made to fail from here.</summary>
    public TestKafka(bool faults = false, int brokers = 1)
    {
        Assert.SkipWhen(faults && RealCluster is not null, "Faults can be injected only into the embedded broker.");
        _broker = RealCluster is null ? new EmbeddedBroker(0, brokers) : null;
        BootstrapServers = RealCluster ?? _broker!.BootstrapServers;
        (Links, Ratings, Seeds, DeadLetters) = (
            CreateTopic("links"),
            CreateTopic("ratings"),
            CreateTopic("seeds", 1),
            CreateTopic("dead-letters")
        );
        _producer = NewProducer();
        _follower = new Thread(FollowSeeds) { IsBackground = true };
        _follower.Start();
    }

    public string BootstrapServers { get; }

    /// <summary>For what the embedded broker cannot show. Without a real cluster the test skips, in CI too.</summary>
    public static void RequireReal(string what) =>
        Assert.SkipWhen(RealCluster is null, $"The embedded broker has no {what}. Set IMRW_TEST_BOOTSTRAP to a Kafka cluster's address.");

    /// <inheritdoc cref="RequireReal"/>
    public static TestKafka Real(string what)
    {
        RequireReal(what);
        return new TestKafka();
    }

    public EmbeddedBroker Broker => _broker!;

    public string Links { get; }

    public string Ratings { get; }

    public string Seeds { get; }

    public string DeadLetters { get; }

    public string Group => _prefix;

    /// <summary>Every record of the seeds topic so far, in its order.</summary>
    public IReadOnlyList<Message<byte[]?, byte[]?>> SeedRecords => [.. _seedRecords];

    public IReadOnlyList<SeedSet> Sets =>
        [.. _seedRecords.Where(record => record.Value is not null).Select(record => SeedSet.Parse(record.Value))];

    /// <summary>Configuration that points a worker here, and makes it small and quick.</summary>
    public Dictionary<string, string?> WorkerSettings =>
        new()
        {
            ["Kafka:BootstrapServers"] = BootstrapServers,
            ["Kafka:LinksTopic"] = Links,
            ["Kafka:RatingsTopic"] = Ratings,
            ["Kafka:SeedsTopic"] = Seeds,
            ["Kafka:DeadLetterTopic"] = DeadLetters,
            ["Kafka:Group"] = Group,
            ["Kafka:Client:session_timeout_ms"] = RealCluster is null ? "4000" : "6000",
            ["Kafka:Client:heartbeat_interval_ms"] = "200",
            ["Model:Alpha"] = "rating=0.3,group=0.2",
            ["Model:WalksPerUser"] = "32",
            ["Selection:K"] = "3",
            ["Worker:Interval"] = "50ms",
            ["Http:Urls"] = "http://127.0.0.1:0",
        };

    public ImRwClientOptions ClientOptions =>
        new()
        {
            BootstrapServers = BootstrapServers,
            LinksTopic = Links,
            RatingsTopic = Ratings,
            SeedsTopic = Seeds,
        };

    public static string? Header(Message<byte[]?, byte[]?> message, string name) =>
        message.Headers.TryGetLastBytes(name, out byte[] value) ? Encoding.UTF8.GetString(value) : null;

    public string CreateTopic(string suffix, int partitions = Partitions, Dictionary<string, string>? configs = null)
    {
        string topic = NameTopic(suffix);
        _broker?.CreateTopic(topic, partitions);
        if (_broker is null)
        {
            Administer(admin =>
                admin.CreateTopicsAsync([
                    new TopicSpecification
                    {
                        Name = topic,
                        NumPartitions = partitions,
                        Configs = configs ?? new() { ["max.message.bytes"] = "4000000" },
                    },
                ])
            );
        }

        return topic;
    }

    /// <summary>A worker creates it with the first write, which the embedded broker does not let it.</summary>
    public string CreateCampaignsTopic() => RealCluster is null ? CreateTopic("seeds.campaigns", 1) : NameTopic("seeds.campaigns");

    /// <summary>On a real cluster only.</summary>
    public void Widen(string topic, int partitions)
    {
        Administer(admin => admin.CreatePartitionsAsync([new PartitionsSpecification { Topic = topic, IncreaseTo = partitions }]));
        _producer.Dispose();
        _producer = NewProducer();
    }

    /// <summary>A name of this test's, for a topic that the code under test creates.</summary>
    public string NameTopic(string suffix)
    {
        _topics.Add($"{_prefix}.{suffix}");
        return _topics[^1];
    }

    /// <summary>Deletes a topic and creates it again, empty.</summary>
    public void Recreate(string topic, int partitions = Partitions)
    {
        Broker.DeleteTopic(topic);
        Broker.CreateTopic(topic, partitions);
        _ends.Keys.Where(partition => partition.Topic == topic).ToList().ForEach(partition => _ends.TryRemove(partition, out _));
        _producer.Dispose();
        _producer = NewProducer();
    }

    public void Send(params IEnumerable<TestEvent> events) =>
        SendRaw(
            events.Select(e =>
                (e.IsAboutLink ? Links : Ratings, (byte[]?)Encoding.UTF8.GetBytes(e.Key), (byte[]?)Encoding.UTF8.GetBytes(e.ToJson()))
            )
        );

    public void Send(string topic, ChangingTable table, int changes) =>
        SendRaw(
            Enumerable
                .Range(0, changes)
                .SelectMany(_ => table.Change())
                .Select(record =>
                    (topic, (byte[]?)Encoding.UTF8.GetBytes(record.Key), record.Value is null ? null : Encoding.UTF8.GetBytes(record.Value))
                )
        );

    public void SendText(string topic, string? key, string? value) =>
        SendRaw([(topic, key is null ? null : Encoding.UTF8.GetBytes(key), value is null ? null : Encoding.UTF8.GetBytes(value))]);

    /// <summary>Returns, once the broker has them all, where each record stands.</summary>
    public TopicPartitionOffset[] SendRaw(IEnumerable<(string Topic, byte[]? Key, byte[]? Value)> records) =>
        SendTo(
            records.Select(record =>
                (new TopicPartition(record.Topic, Partition.Any), new Message<byte[]?, byte[]?> { Key = record.Key, Value = record.Value })
            )
        );

    /// <inheritdoc cref="SendRaw"/>
    public TopicPartitionOffset[] SendTo(IEnumerable<(TopicPartition Place, Message<byte[]?, byte[]?> Message)> records)
    {
        Task<DeliveryResult<byte[]?, byte[]?>>[] sent = [.. records.Select(record => _producer.ProduceAsync(record.Place, record.Message))];
        TopicPartitionOffset[] places = [.. sent.Select(delivery => delivery.Result.TopicPartitionOffset)];
        foreach (TopicPartitionOffset place in places.Where(place => place.Topic != Seeds))
        {
            _ends[place.TopicPartition] = Math.Max(_ends.GetValueOrDefault(place.TopicPartition), place.Offset + 1);
        }

        return places;
    }

    public bool IsCurrent(SeedSet set) =>
        _ends.All(end =>
            set.Offsets.Any(next => next.Topic == end.Key.Topic && next.Partition == end.Key.Partition && next.Offset == end.Value)
        );

    /// <summary>The same where others write to the topics too.</summary>
    public bool IsPast(SeedSet set) =>
        _ends.All(end =>
            set.Offsets.Any(next => next.Topic == end.Key.Topic && next.Partition == end.Key.Partition && next.Offset >= end.Value)
        );

    /// <summary>Waits for a set that reflects exactly what has been sent.</summary>
    public async Task<SeedSet> CurrentSet(string campaign = "default", long afterSequence = 0, Func<string>? context = null)
    {
        SeedSet? found = null;
        await Wait.Until(
            () =>
                (found = Sets.LastOrDefault(set => set.Campaign == campaign && set.Sequence > afterSequence && IsCurrent(set))) is not null,
            () =>
                $"a current set of {campaign}. The last of {Sets.Count}: "
                + $"{(Sets is [.., var last] ? last.ToJson() : "")}\n{context?.Invoke()}"
        );
        return found!;
    }

    public IConsumer<byte[]?, byte[]?> NewConsumer() => new ConsumerBuilder<byte[]?, byte[]?>(
            new ConsumerConfig
            {
                BootstrapServers = BootstrapServers,
                GroupId = Group,
                EnableAutoCommit = false,
                EnablePartitionEof = true,
                FetchWaitMaxMs = 20,
                ReconnectBackoffMaxMs = 200,
            }
        ).SetLogHandler((_, _) => { }).Build();

    public List<Message<byte[]?, byte[]?>> ReadAll(string topic)
    {
        using IConsumer<byte[]?, byte[]?> consumer = NewConsumer();
        consumer.Assign(Enumerable.Range(0, Partitions).Select(partition => new TopicPartitionOffset(topic, partition, Offset.Beginning)));
        (List<Message<byte[]?, byte[]?>> records, HashSet<int> ended) = ([], []);
        while (ended.Count < Partitions)
        {
            ConsumeResult<byte[]?, byte[]?> result = consumer.Consume(Wait.Limit);
            records.AddRange(result.IsPartitionEOF ? [] : [result.Message]);
            ended.UnionWith(result.IsPartitionEOF ? [result.Partition] : []);
        }

        return records;
    }

    public void Administer(Func<IAdminClient, Task> request)
    {
        using IAdminClient admin = new AdminClientBuilder(new AdminClientConfig { BootstrapServers = BootstrapServers }).Build();
        request(admin).GetAwaiter().GetResult();
    }

    public void Dispose()
    {
        _stop.Cancel();
        _follower.Join();
        _stop.Dispose();
        _producer.Dispose();
        _broker?.Dispose();
        if (_broker is null)
        {
            try
            {
                Administer(admin => admin.DeleteTopicsAsync(_topics));
            }
            catch (DeleteTopicsException partly)
                when (partly.Results.All(topic => topic.Error.Code is ErrorCode.NoError or ErrorCode.UnknownTopicOrPart))
            {
                // The campaigns topic is made only when one is stored.
            }
        }
    }

    private IProducer<byte[]?, byte[]?> NewProducer() => new ProducerBuilder<byte[]?, byte[]?>(
            new ProducerConfig
            {
                BootstrapServers = BootstrapServers,
                EnableIdempotence = true,
                CompressionType = CompressionType.Zstd,
                MessageMaxBytes = 4_000_000,
                ReconnectBackoffMaxMs = 200,
            }
        ).SetLogHandler((_, _) => { }).Build();

    private void FollowSeeds()
    {
        using IConsumer<byte[]?, byte[]?> consumer = NewConsumer();
        consumer.Assign(new TopicPartitionOffset(Seeds, 0, Offset.Beginning));
        while (!_stop.IsCancellationRequested)
        {
            try
            {
                if (consumer.Consume(20) is { IsPartitionEOF: false } result)
                {
                    _seedRecords.Enqueue(result.Message);
                }
            }
            catch (ConsumeException)
            {
                // A new topic has not reached every broker yet.
            }
        }
    }
}
