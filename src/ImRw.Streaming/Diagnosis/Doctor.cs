using System.Runtime.CompilerServices;
using Confluent.Kafka;
using ImRw.Formats.Schemas;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Kafka;

namespace ImRw.Streaming.Diagnosis;

/// <summary>Checks Kafka as the worker would use it, and only reads.</summary>
internal sealed class Doctor(KafkaClients clients, ModelOptions network)
{
    private KafkaSettings Settings => clients.Settings;

    public async IAsyncEnumerable<Finding> ExamineAsync([EnumeratorCancellation] CancellationToken cancellation)
    {
        using SchemaRegistry? registry = SchemaRegistry.Open(Settings);
        using var brokers = new Brokers(clients);
        (Finding connection, IReadOnlyList<TopicExtent>? topics) = await ConnectAsync(brokers, cancellation);
        yield return connection;
        if (topics is null)
        {
            yield break;
        }

        foreach (string name in Settings.AllTopics)
        {
            yield return topics.FirstOrDefault(topic => topic.Name == name) is { } found ? Presence(found) : Absence(name);
        }

        foreach (
            Finding finding in await CheckRetentionAsync(
                brokers,
                [.. topics.Select(topic => topic.Name).Except([Settings.DeadLetterTopic])],
                cancellation
            )
        )
        {
            yield return finding;
        }

        foreach (Finding finding in await CheckCampaignsAsync(brokers, cancellation))
        {
            yield return finding;
        }

        foreach (InputTopic input in Settings.Inputs)
        {
            foreach (
                Finding finding in topics.FirstOrDefault(topic => topic.Name == input.Name) is { } topic && Records(topic) > 0
                    ? Sample(input, topic, registry is null ? null : id => registry.Find(id, cancellation))
                    : []
            )
            {
                yield return finding;
            }
        }
    }

    private static long Records(TopicExtent topic) => topic.Ends.Sum() - topic.Starts.Sum();

    private async Task<(Finding, IReadOnlyList<TopicExtent>?)> ConnectAsync(Brokers brokers, CancellationToken cancellation)
    {
        try
        {
            Metadata metadata = await brokers.ConnectAsync(cancellation);
            string advertised = clients.Clean(string.Join(", ", metadata.Brokers.Select(broker => $"{broker.Host}:{broker.Port}")));
            return (
                new(Verdict.Ok, $"Connected to {Settings.BootstrapServers}; the brokers advertise {advertised}."),
                await brokers.DescribeAsync(Settings.AllTopics, cancellation)
            );
        }
        catch (Exception failure) when (failure is TrackerException or KafkaException)
        {
            return (new(Verdict.Problem, failure is KafkaException kafka ? brokers.Explain(kafka) : failure.Message), null);
        }
    }

    private Finding Presence(TopicExtent topic)
    {
        string text = $"{topic.Name} has {topic.Ends.Length} partition(s) and about {Records(topic):N0} records.";
        return Settings.InputNames.Contains(topic.Name) && topic.Starts.Any(start => start > 0)
                ? new(
                    Verdict.Warning,
                    $"{text} Its oldest {topic.Starts.Sum():N0} have been trimmed, so a worker without a snapshot would miss them."
                )
            : topic.Name == Settings.DeadLetterTopic && Records(topic) > 0
                ? new(Verdict.Warning, $"{text} Each one's 'reason' header says why it was refused.")
            : new(Verdict.Ok, text);
    }

    private Finding Absence(string topic) =>
        new(
            Verdict.Problem,
            Settings.Inputs.Any(input => input.Name == topic && input.Mapping is not null)
                ? $"Topic {topic} is missing. Check its name under Inputs."
                : $"Topic {topic} is missing. Check its name, or create {TopicSetup.Describe(topic, Settings)}; "
                    + "'imrw run' does that where the broker allows."
        );

    /// <summary>A tracker that stores no campaigns needs no such topic, so nothing is said of one that is missing or hidden.</summary>
    private async Task<IEnumerable<Finding>> CheckCampaignsAsync(Brokers brokers, CancellationToken cancellation)
    {
        try
        {
            return await brokers.DescribeAsync([Settings.CampaignsTopic], cancellation) is [var topic] && topic.Ends.Sum() > 0
                ? [Presence(topic), .. await CheckRetentionAsync(brokers, [topic.Name], cancellation)]
                : [];
        }
        catch (KafkaException)
        {
            return [];
        }
    }

    private async Task<IEnumerable<Finding>> CheckRetentionAsync(Brokers brokers, string[] topics, CancellationToken cancellation)
    {
        try
        {
            return topics.Zip(
                await brokers.ConfigurationsAsync(topics, cancellation),
                (topic, config) =>
                    topic == Settings.SeedsTopic ? RetentionAdvice.ForSeeds(topic, config)
                    : topic == Settings.CampaignsTopic ? RetentionAdvice.ForCampaigns(topic, config)
                    : RetentionAdvice.ForInput(topic, config, network.Repeats)
            );
        }
        catch (KafkaException failure)
        {
            return
            [
                new(
                    Verdict.Warning,
                    "Retention was not checked: "
                        + $"the broker does not show its topics' configuration ({clients.Clean(failure.Error.Reason)})."
                ),
            ];
        }
    }

    private List<Finding> Sample(InputTopic input, TopicExtent topic, SchemaLookup? registry)
    {
        try
        {
            var reading = new SampleReading(input, network, registry);
            RecordSample.Newest(clients, topic).ForEach(reading.Add);
            return [.. reading.Findings];
        }
        catch (TrackerException down)
        {
            return [new(Verdict.Problem, $"{topic.Name}: {down.Message}")];
        }
        catch (KafkaException failure)
        {
            return [new(Verdict.Problem, $"Cannot read {topic.Name}: {clients.Clean(failure.Error.Reason)}.")];
        }
    }
}
