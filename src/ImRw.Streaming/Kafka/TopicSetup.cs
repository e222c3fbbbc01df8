using Confluent.Kafka;
using Confluent.Kafka.Admin;
using ImRw.Streaming.Configuration;

namespace ImRw.Streaming.Kafka;

/// <summary>The topics that the tracker needs, and their creation.</summary>
internal static class TopicSetup
{
    private const int InputPartitions = 6;
    private const string LargeRecords = "a larger seed set fails, and a larger dead letter is cut";

    /// <summary>In the order in which they are made. A null value leaves the setting to the broker.</summary>
    private static readonly (string Name, string? Value, string Effect)[] Concessions =
    [
        ("max.message.bytes", $"{8 << 20}", LargeRecords),
        ("max.message.bytes", null, LargeRecords),
        ("segment.ms", null, "it is compacted less often"),
        ("retention.bytes", null, "check with 'imrw doctor' that it deletes nothing"),
    ];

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
            : topic == settings.CampaignsTopic
                ? new()
                {
                    Name = topic,
                    NumPartitions = 1,
                    Configs = new(roomy) { ["cleanup.policy"] = "compact" },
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
                Configs = new() { ["retention.ms"] = "-1", ["retention.bytes"] = "-1" },
            };
    }

    /// <summary>
    /// Creates a topic with <paramref name="create"/>, which returns the broker's refusal or null. Managed services refuse some settings,
    /// so it tries again with less of those that no guarantee rests on.
    /// </summary>
    /// <returns>The last refusal, or null.</returns>
    public static async Task<Error?> CreateAsync(
        TopicSpecification topic,
        Func<TopicSpecification, Task<Error?>> create,
        Action<string> warn
    )
    {
        Error? first = await create(topic);
        Error? refusal = first;
        List<string> given = [];
        foreach ((string name, string? value, string effect) in Concessions.Where(concession => topic.Configs.ContainsKey(concession.Name)))
        {
            if (refusal?.Code is ErrorCode.InvalidConfig or ErrorCode.PolicyViolation or ErrorCode.InvalidRequest)
            {
                topic.Configs = topic
                    .Configs.Where(pair => pair.Key != name)
                    .Concat(value is null ? [] : [new(name, value)])
                    .ToDictionary();
                given.RemoveAll(earlier => earlier.Contains(name, StringComparison.Ordinal));
                given.Add($"{(value is null ? $"the broker's own {name}" : $"{name}={value}")} ({effect})");
                refusal = await create(topic);
            }
        }

        if (first is not null && refusal is null)
        {
            warn($"Kafka refused the settings of {topic.Name} ({first.Reason}), so it was created with {string.Join(" and ", given)}.");
        }

        return refusal;
    }

    /// <summary>Connects, and creates those of the topics that are missing. Returns their names.</summary>
    /// <exception cref="TrackerException">Kafka cannot be reached, or a topic is missing and cannot be created.</exception>
    public static async Task<IReadOnlyList<string>> EnsureAsync(
        Cluster cluster,
        KafkaSettings settings,
        IEnumerable<string> topics,
        Action<string> warn,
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

        Error?[] refusals = await Task.WhenAll(
            missing.Select(topic =>
                CreateAsync(
                    SpecificationOf(topic, settings),
                    wish => AskAsync(cluster, wish, cancellation),
                    note => warn(settings.Clean(note))
                )
            )
        );
        return refusals.FirstOrDefault(refusal => refusal is not null) is { } first
            ? throw CannotCreate(settings, [.. missing.Where((_, index) => refusals[index] is not null)], first)
            : missing;
    }

    public static string Describe(string topic, KafkaSettings settings) =>
        $"{topic} ({string.Join(", ", SpecificationOf(topic, settings).Configs.Select(pair => $"{pair.Key}={pair.Value}"))})";

    private static async Task<Error?> AskAsync(Cluster cluster, TopicSpecification topic, CancellationToken cancellation)
    {
        try
        {
            await cluster
                .Ask(admin => admin.CreateTopicsAsync([topic], new() { RequestTimeout = Cluster.RequestTimeout }))
                .WaitAsync(cancellation);
            return null;
        }
        catch (KafkaException failure)
        {
            Error error = (failure as CreateTopicsException)?.Results[0].Error ?? failure.Error;
            return error.Code == ErrorCode.TopicAlreadyExists ? null : error;
        }
    }

    private static TrackerException CannotCreate(KafkaSettings settings, string[] topics, Error error) =>
        new(
            $"Kafka at {settings.BootstrapServers} is missing topics and would not create them ({settings.Redact(error.Reason)}). "
                + $"Check their names, or create: {string.Join("; ", topics.Select(topic => Describe(topic, settings)))}."
        );
}
