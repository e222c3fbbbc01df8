using Confluent.Kafka;
using Confluent.Kafka.Admin;
using ImRw.Streaming.Configuration;

namespace ImRw.Streaming.Kafka;

/// <summary>The topics that the tracker needs, and their creation.</summary>
internal static class TopicSetup
{
    private const int InputPartitions = 6;
    private const string LargeRecords = "a larger seed set fails, and a larger dead letter is cut";

    /// <summary>What may be given up of each setting, the least first. A null value leaves the setting to the broker.</summary>
    private static readonly Concession[] Concessions =
    [
        new("max.message.bytes", $"{8 << 20}", LargeRecords),
        new("max.message.bytes", null, LargeRecords),
        new("segment.ms", null, "it is compacted less often"),
        new("retention.bytes", null, "check with 'imrw doctor' that it deletes nothing"),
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
            : topic == settings.ScoresTopic
                ? new()
                {
                    Name = topic,
                    NumPartitions = InputPartitions,
                    Configs = new() { ["cleanup.policy"] = "compact" },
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
    /// so it tries again with less of those that no guarantee rests on, until it has given up only what the broker refuses.
    /// </summary>
    /// <returns>The last refusal, or null.</returns>
    public static async Task<Error?> CreateAsync(
        TopicSpecification topic,
        Func<TopicSpecification, Task<Error?>> create,
        Action<string> warn
    )
    {
        Dictionary<string, string> wanted = topic.Configs;
        Error? first = null;
        Error? refusal = null;
        foreach (Concession[] made in Combinations(wanted))
        {
            topic.Configs = wanted
                .Where(pair => made.All(concession => concession.Name != pair.Key))
                .Concat(
                    made.Where(concession => concession.Value is not null)
                        .Select(concession => KeyValuePair.Create(concession.Name, concession.Value!))
                )
                .ToDictionary();
            refusal = await create(topic);
            first ??= refusal;
            if (first is not null && refusal is null)
            {
                warn(
                    $"Kafka refused the settings of {topic.Name} ({first.Reason}), so it was created with {string.Join<Concession>(" and ", made)}."
                );
            }

            if (refusal?.Code is not (ErrorCode.InvalidConfig or ErrorCode.PolicyViolation or ErrorCode.InvalidRequest))
            {
                break;
            }
        }

        return refusal;
    }

    /// <summary>Connects, and creates those of the topics that are missing. Returns their names.</summary>
    /// <exception cref="TrackerException">Kafka cannot be reached, or a topic is missing and cannot be created.</exception>
    public static async Task<IReadOnlyList<string>> EnsureAsync(
        Brokers brokers,
        KafkaSettings settings,
        IEnumerable<string> topics,
        Action<string> warn,
        CancellationToken cancellation
    )
    {
        Metadata metadata = await brokers.ConnectAsync(cancellation);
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
                    wish => AskAsync(brokers, wish, cancellation),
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

    /// <summary>Each way to concede on these settings, after all the ways that concede less.</summary>
    private static IEnumerable<Concession[]> Combinations(Dictionary<string, string> settings) =>
        Concessions
            .Where(concession => settings.ContainsKey(concession.Name))
            .GroupBy(concession => concession.Name)
            .Aggregate<IGrouping<string, Concession>, IEnumerable<Concession[]>>(
                [
                    [],
                ],
                (ways, ofSetting) =>
                    ways.SelectMany(way => ofSetting.Select(Concession[] (concession) => [.. way, concession]).Prepend(way))
            );

    private static async Task<Error?> AskAsync(Brokers brokers, TopicSpecification topic, CancellationToken cancellation)
    {
        try
        {
            await brokers
                .Ask(admin => admin.CreateTopicsAsync([topic], new() { RequestTimeout = Brokers.RequestTimeout }))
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

    private sealed record Concession(string Name, string? Value, string Effect)
    {
        public override string ToString() => $"{(Value is null ? $"the broker's own {Name}" : $"{Name}={Value}")} ({Effect})";
    }
}
