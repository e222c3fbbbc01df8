using System.Net;
using System.Net.Sockets;
using Confluent.Kafka;

namespace ImRw.EmbeddedKafka.Tests;

public sealed class EmbeddedBrokerTests
{
    [Fact]
    public async Task On_a_chosen_port_it_advertises_that_port_and_stores_records()
    {
        int port = Loopback.FreePort();
        using var broker = new EmbeddedBroker(port);
        broker.CreateTopic("t", partitions: 2);
        using IProducer<Null, string> producer = new ProducerBuilder<Null, string>(
            new ProducerConfig { BootstrapServers = $"127.0.0.1:{port}" }
        ).Build();
        Assert.Equal(0, (await producer.ProduceAsync("t", new() { Value = "v" }, TestContext.Current.CancellationToken)).Offset.Value);
        using IAdminClient admin = new DependentAdminClientBuilder(producer.Handle).Build();
        Metadata metadata = admin.GetMetadata("t", Wait.Limit);
        Assert.Equal(("127.0.0.1", port, 2), (metadata.Brokers[0].Host, metadata.Brokers[0].Port, metadata.Topics[0].Partitions.Count));
    }

    [Fact]
    public void A_taken_port_a_repeated_topic_and_use_after_disposal_are_exceptions_and_not_crashes()
    {
        using var taken = new TcpListener(IPAddress.Loopback, 0);
        taken.Start();
        Assert.Throws<SocketException>(() => new EmbeddedBroker(((IPEndPoint)taken.LocalEndpoint).Port));

        using var broker = new EmbeddedBroker();
        Assert.StartsWith("127.0.0.1:", broker.BootstrapServers);
        broker.CreateTopic("t");
        Assert.Throws<KafkaException>(() => broker.CreateTopic("t"));
        broker.Dispose();
        Assert.Throws<ObjectDisposedException>(() => broker.CreateTopic("u"));
    }
}
