using System.CommandLine;
using ImRw.Cli.Display;
using ImRw.Cli.Hosting;
using ImRw.Client;
using ImRw.EmbeddedKafka;
using ImRw.Streaming.Configuration;

namespace ImRw.Cli.Commands;

internal sealed class BrokerCommand : ImrwCommand
{
    private readonly Option<int?> _port;
    private readonly Option<int?> _partitions;
    private readonly Option<string[]> _topics = new("--topic")
    {
        HelpName = "NAME",
        Description = "A further topic to create; repeat for more",
        Arity = ArgumentArity.OneOrMore,
    };

    public BrokerCommand(Terminal terminal)
        : base(
            terminal,
            "broker",
            "Start a Kafka broker on loopback with the tracker's topics, for trying things out, and print its address."
        )
    {
        _port = AddPort();
        _partitions = AddNumber<int>(
            "--partitions",
            "N",
            $"Partitions of each input topic [default: {LocalBroker.DefaultPartitions}]",
            "from 1 to 1024",
            count => count is >= 1 and <= 1024
        );
        Add(_topics);
    }

    protected override async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        string[] topics = [TopicNames.Links, TopicNames.Ratings, .. parsed.GetValue(_topics) ?? []];
        if (!topics.All(KafkaSettings.TopicName().IsMatch))
        {
            throw new UsageException("--topic takes 1 to 249 letters, digits, dots, dashes or underscores.");
        }

        using EmbeddedBroker broker = LocalBroker.Start(
            parsed.GetValue(_port) ?? 0,
            topics,
            parsed.GetValue(_partitions) ?? LocalBroker.DefaultPartitions
        );
        Terminal.Out.WriteLine(broker.BootstrapServers);
        Terminal.Out.Flush();
        Terminal.Note(
            $"Kafka is at {broker.BootstrapServers}. It keeps the last 5 MiB of each partition, in memory only. Ctrl+C stops it."
        );
        await Task.Delay(Timeout.Infinite, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return 0;
    }
}
