using System.Net;
using System.Runtime.InteropServices;
using Confluent.Kafka;

namespace ImRw.EmbeddedKafka;

/// <summary>
/// A broker on loopback that speaks Kafka's wire protocol, for demos and tests. It holds records in memory, does not
/// compact, and silently drops a partition's oldest records beyond 5 MiB or 100,000 batches.
/// </summary>
public sealed class EmbeddedBroker : IDisposable
{
    /// <summary>As a partition's leader, it takes the partition offline.</summary>
    internal const int NoBroker = -1;

    private const int EveryBroker = -1;

    private readonly nint _handle;
    private readonly PortForwarder? _forwarder;
    private nint _cluster;

    /// <summary>Starts a broker on this port of 127.0.0.1, or on a free one.</summary>
    /// <exception cref="System.Net.Sockets.SocketException">The port is taken.</exception>
    public EmbeddedBroker(int port = 0)
        : this(port, brokers: 1) { }

    internal EmbeddedBroker(int port, int brokers)
    {
        Span<byte> error = stackalloc byte[512];
        nint config = MockCluster.NewConfig();

        // The handle only hosts the cluster; left to itself it would log that it has no broker to connect to.
        _ = MockCluster.SetConfig(config, "log_level", "3", error, (nuint)error.Length);
        _handle = MockCluster.NewHandle(0, config, error, (nuint)error.Length);
        _cluster = _handle == 0 ? 0 : MockCluster.New(_handle, brokers);
        if (_cluster == 0)
        {
            throw new InvalidOperationException("librdkafka could not start its mock cluster on loopback.");
        }

        try
        {
            MockCluster.SetController(_cluster, 1);
            MockCluster.SetInitialRebalanceDelay(_cluster, 10);
            BootstrapServers = Marshal.PtrToStringUTF8(MockCluster.Bootstraps(_cluster))!;
            if (port != 0)
            {
                _forwarder = new PortForwarder(port, IPEndPoint.Parse(BootstrapServers));
                MockCluster.Advertise(_cluster, 1, "127.0.0.1", port);
                BootstrapServers = $"127.0.0.1:{port}";
            }
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>The address for any Kafka client.</summary>
    public string BootstrapServers { get; }

    private nint Cluster => _cluster != 0 ? _cluster : throw new ObjectDisposedException(nameof(EmbeddedBroker));

    /// <summary>Creates a topic. The broker does not answer Kafka's own request for that.</summary>
    /// <exception cref="KafkaException">The topic exists.</exception>
    public void CreateTopic(string name, int partitions = 1)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(partitions);
        Check(MockCluster.CreateTopic(Cluster, name, partitions, 1));
    }

    /// <summary>Stops the broker and discards its records.</summary>
    public void Dispose()
    {
        if (Interlocked.Exchange(ref _cluster, 0) is not 0 and nint cluster)
        {
            _forwarder?.Dispose();
            MockCluster.Destroy(cluster);
            MockCluster.DestroyHandle(_handle);
        }
    }

    /// <summary>Its partitions have neither a leader nor in-sync replicas, as offline ones have from Kafka 4.1 on.</summary>
    internal void CreateOfflineTopic(string name, int partitions) => Check(MockCluster.CreateTopic(Cluster, name, partitions, replicas: 0));

    internal void DeleteTopic(string name) => Check(MockCluster.DeleteTopic(Cluster, name));

    internal void DeleteRecords(string topic, int partition, long beforeOffset) =>
        Check(MockCluster.DeleteRecords(Cluster, topic, partition, beforeOffset));

    internal void MoveLeader(string topic, int partition, int broker) => Check(MockCluster.SetLeader(Cluster, topic, partition, broker));

    internal void MoveController(int broker) => MockCluster.SetController(Cluster, broker);

    internal void MoveCoordinator(string group, int broker) => Check(MockCluster.SetCoordinator(Cluster, "group", group, broker));

    /// <summary>Answers so many of the next such requests, from any client, with the error.</summary>
    internal void Refuse(KafkaRequest request, ErrorCode error, int times = 100_000) =>
        MockCluster.PushErrors(Cluster, (short)request, (nuint)times, [.. Enumerable.Repeat(error, times)]);

    internal void StopRefusing(KafkaRequest request) => MockCluster.ClearErrors(Cluster, (short)request);

    internal void GoDown(int broker = EveryBroker) => Check(MockCluster.SetDown(Cluster, broker));

    internal void ComeUp() => Check(MockCluster.SetUp(Cluster, EveryBroker));

    private static void Check(ErrorCode code)
    {
        if (code != ErrorCode.NoError)
        {
            throw new KafkaException(code);
        }
    }
}
