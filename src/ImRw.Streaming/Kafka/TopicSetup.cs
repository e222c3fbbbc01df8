using Confluent.Kafka;
using Confluent.Kafka.Admin;
using ImRw.Streaming.Configuration;

namespace ImRw.Streaming.Kafka;

/// <summary>The topics that the tracker needs, and their creation.</summary>
internal static class TopicSetup
{
    private const int InputPartitions = 6;

    /// <summary>
    /// Input is kept for ever, because the network is all of its history. It is not compacted, since that would make the
    /// broker refuse records without a key.
    /// </summary>
    public static TopicSpecification SpecificationOf(string topic, KafkaSettings settings)
    {
        var roomy = new Dictionary<string, string> { ["max.message.bytes"] = $"{KafkaClients.MaxOutputBytes}" };
        return topic == settings.SeedsTopic
                ? new()
                {
                    Name = topic,
                    NumPartitions = 1,
                    Configs = new(roomy) { ["cleanup.policy"] = "compact", ["segment.ms"] = "3600000" },
                }
            : topic == settings.DeadLetterTopic
                ? new()
                {
                    Name = topic,
                    NumPartitions = 1,
                    Configs = roomy,
                }
            : new()
            {
                Name = topic,
                NumPartitions = InputPartitions,
                Configs = new() { ["retention.ms"] = "-1" },
            };
    }

    /// <summary>Connects, and creates those of the topics that are missing. Returns their names.</summary>
    /// <exception cref="TrackerException">Kafka cannot be reached, or a topic is missing and cannot be created.</exception>
    public static async Task<IReadOnlyList<string>> EnsureAsync(
        Cluster cluster,
        KafkaSettings settings,
        IEnumerable<string> topics,
        CancellationToken cancellation
    )
    {
        Metadata metadata = await cluster.ConnectAsync(cancellation);
        string[] missing = [.. topics.Except(metadata.Topics.Select(topic => topic.Topic))];
        if (settings.Inputs.FirstOrDefault(input => input.Mapping is not null && missing.Contains(input.Name)) is { } mapped)
        {
            throw new TrackerException(
                $"Kafka at {settings.BootstrapServers} has no topic {mapped.Name}, or hides it from this client. "
                    + "It has a mapping under Inputs, so it is someone else's to create: check its name."
            );
        }

        try
        {
            if (missing.Length > 0)
            {
                await cluster
                    .Admin.CreateTopicsAsync(
                        [.. missing.Select(topic => SpecificationOf(topic, settings))],
                        new() { RequestTimeout = Cluster.RequestTimeout }
                    )
                    .WaitAsync(cancellation);
            }
        }
        catch (CreateTopicsException partly)
        {
            List<CreateTopicReport> failed = partly.Results.FindAll(report =>
                report.Error.IsError && report.Error.Code != ErrorCode.TopicAlreadyExists
            );
            if (failed.Count > 0)
            {
                throw CannotCreate(settings, [.. failed.Select(report => report.Topic)], failed[0].Error);
            }
        }
        catch (KafkaException failure)
        {
            throw CannotCreate(settings, missing, failure.Error);
        }

        return missing;
    }

    public static string Describe(string topic, KafkaSettings settings) =>
        $"{topic} ({string.Join(", ", SpecificationOf(topic, settings).Configs.Select(pair => $"{pair.Key}={pair.Value}"))})";

    private static TrackerException CannotCreate(KafkaSettings settings, string[] topics, Error error) =>
        new(
            $"Kafka at {settings.BootstrapServers} is missing topics and would not create them ({settings.Redact(error.Reason)}). "
                + $"Check their names, or create: {string.Join("; ", topics.Select(topic => Describe(topic, settings)))}."
        );
}
