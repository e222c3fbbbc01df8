using System.Net.Sockets;
using ImRw.Client;
using ImRw.EmbeddedKafka;
using ImRw.Streaming.Configuration;

namespace ImRw.Cli.Hosting;

/// <summary>The embedded broker with a tracker's topics.</summary>
internal static class LocalBroker
{
    /// <summary>The broker's retention is per partition, so many of them hold more.</summary>
    public const int DefaultPartitions = 16;

    public static EmbeddedBroker Start(
        int port,
        IEnumerable<string> inputs,
        int partitions,
        string seeds = TopicNames.Seeds,
        string deadLetters = TopicNames.DeadLetters
    )
    {
        EmbeddedBroker broker;
        try
        {
            broker = new EmbeddedBroker(port);
        }
        catch (SocketException taken)
        {
            throw new TrackerException(
                $"Cannot listen on 127.0.0.1:{port}: {taken.Message}. Choose another --port, or leave it out for a free one."
            );
        }

        foreach (string topic in inputs.Concat([seeds, deadLetters]).Distinct())
        {
            broker.CreateTopic(topic, topic == seeds ? 1 : partitions);
        }

        broker.CreateTopic(KafkaSettings.CampaignsTopicBeside(seeds));
        return broker;
    }
}
