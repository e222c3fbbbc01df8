using System.Text.RegularExpressions;
using ImRw.Client;

namespace ImRw.Streaming.Configuration;

/// <summary>The <c>Kafka</c> and <c>Inputs</c> sections. Not a record, whose text form would print the secrets.</summary>
internal sealed partial class KafkaSettings
{
    /// <summary>librdkafka settings on which the guarantees rest.</summary>
    private static readonly string[] Reserved =
    [
        "bootstrap.servers",
        "metadata.broker.list",
        "group.id",
        "enable.auto.commit",
        "auto.offset.reset",
        "enable.partition.eof",
        "allow.auto.create.topics",
        "transactional.id",
    ];

    public required string BootstrapServers { get; init; }

    /// <summary>Passed to every librdkafka client.</summary>
    public required IReadOnlyDictionary<string, string> Client { get; init; }

    public Func<Task<BearerToken>>? TokenProvider { get; init; }

    public string? SchemaRegistry { get; init; }

    public IReadOnlyDictionary<string, string> SchemaRegistryClient { get; init; } = new Dictionary<string, string>();

    public required string LinksTopic { get; init; }

    public required string RatingsTopic { get; init; }

    public required string SeedsTopic { get; init; }

    public required string DeadLetterTopic { get; init; }

    public required string CampaignsTopic { get; init; }

    public string? ScoresTopic { get; init; }

    public required string Group { get; init; }

    public required IReadOnlyList<InputTopic> Inputs { get; init; }

    public IReadOnlyList<string> InputNames => [.. Inputs.Select(input => input.Name)];

    /// <summary>Those that a worker needs in order to start.</summary>
    public IEnumerable<string> AllTopics =>
        [.. InputNames, SeedsTopic, DeadLetterTopic, .. ScoresTopic is null ? [] : new[] { ScoresTopic }];

    public static KafkaSettings Read(SettingsReader reader)
    {
        var options = new TrackerOptions();
        ReadInto(reader, options);
        return From(options, reader.Fail);
    }

    public static void ReadInto(SettingsReader reader, TrackerOptions options)
    {
        reader.RefuseUnknownKeys("Kafka", Settings.Kafka.Select(setting => setting.Name));
        KafkaOptions kafka = options.Kafka;
        kafka.BootstrapServers = reader.Text(Settings.BootstrapServers) ?? kafka.BootstrapServers;
        kafka.LinksTopic = reader.Text(Settings.LinksTopic) ?? kafka.LinksTopic;
        kafka.RatingsTopic = reader.Text(Settings.RatingsTopic) ?? kafka.RatingsTopic;
        kafka.SeedsTopic = reader.Text(Settings.SeedsTopic) ?? kafka.SeedsTopic;
        kafka.DeadLetterTopic = reader.Text(Settings.DeadLetterTopic) ?? kafka.DeadLetterTopic;
        kafka.CampaignsTopic = reader.Text(Settings.CampaignsTopic) ?? kafka.CampaignsTopic;
        kafka.ScoresTopic = reader.Text(Settings.ScoresTopic) ?? kafka.ScoresTopic;
        kafka.Group = reader.Text(Settings.Group) ?? kafka.Group;
        kafka.SchemaRegistry = reader.Text(Settings.SchemaRegistry) ?? kafka.SchemaRegistry;
        ReadClient(reader, Settings.Client, kafka.Client);
        ReadClient(reader, Settings.SchemaRegistryClient, kafka.SchemaRegistryClient);
        InputSettings.ReadInto(reader, options.Inputs);
    }

    public static KafkaSettings From(TrackerOptions options, Action<string> fail)
    {
        KafkaOptions kafka = options.Kafka;
        InputTopic[] inputs =
        [
            .. options.Inputs.Select(input =>
                InputSettings.TopicOf(CheckTopic(input.Key, Settings.InputsSection, fail), input.Value, fail)
            ),
        ];
        var settings = new KafkaSettings
        {
            BootstrapServers = kafka.BootstrapServers,
            Client = kafka.Client.ToDictionary(),
            TokenProvider = kafka.TokenProvider,
            SchemaRegistry = kafka.SchemaRegistry is "" ? null : kafka.SchemaRegistry,
            SchemaRegistryClient = kafka.SchemaRegistryClient.ToDictionary(),
            LinksTopic = CheckTopic(kafka.LinksTopic, Settings.LinksTopic.ToString(), fail),
            RatingsTopic = CheckTopic(kafka.RatingsTopic, Settings.RatingsTopic.ToString(), fail),
            SeedsTopic = CheckTopic(kafka.SeedsTopic, Settings.SeedsTopic.ToString(), fail),
            DeadLetterTopic = CheckTopic(kafka.DeadLetterTopic, Settings.DeadLetterTopic.ToString(), fail),
            CampaignsTopic = kafka.CampaignsTopic is { } own
                ? CheckTopic(own, Settings.CampaignsTopic.ToString(), fail)
                : CampaignsTopicBeside(kafka.SeedsTopic),
            ScoresTopic = kafka.ScoresTopic is { Length: > 0 } scores ? CheckTopic(scores, Settings.ScoresTopic.ToString(), fail) : null,
            Group = kafka.Group,
            Inputs =
                inputs.Length > 0
                    ? inputs
                    : [.. new[] { kafka.LinksTopic, kafka.RatingsTopic }.Distinct().Select(name => new InputTopic(name))],
        };
        settings.Check(fail);
        return settings;
    }

    /// <summary>Trackers that share their brokers have seeds topics of their own, and so get campaigns of their own.</summary>
    public static string CampaignsTopicBeside(string seedsTopic) => $"{seedsTopic}.campaigns";

    /// <summary>Makes text from librdkafka or a broker fit for a log.</summary>
    public string Clean(string text) => SafeText.Escape(Redact(text));

    /// <summary>Blanks out the configured secrets, which librdkafka may quote when it rejects them.</summary>
    public string Redact(string text) =>
        Client
            .Concat(SchemaRegistryClient)
            .Where(pair => pair.Value.Length > 0 && SecretName().IsMatch(pair.Key))
            .Aggregate(text, (redacted, pair) => redacted.Replace(pair.Value, "***", StringComparison.Ordinal));

    private static void ReadClient(SettingsReader reader, Setting setting, IDictionary<string, string> client)
    {
        if (reader.Configuration[setting.Key] is { Length: > 0 })
        {
            reader.Fail($"{setting} takes settings as NAME=VALUE.");
        }

        // Names of environment variables cannot hold dots. Children come sorted, so the form with underscores wins.
        foreach ((string name, string value) in reader.Children(setting))
        {
            client[
                name.StartsWith("log_", StringComparison.OrdinalIgnoreCase)
                    ? name.ToLowerInvariant()
                    : name.ToLowerInvariant().Replace('_', '.')
            ] = value;
        }
    }

    private static string CheckTopic(string topic, string where, Action<string> fail)
    {
        if (!TopicName().IsMatch(topic))
        {
            fail($"{where}: {SafeText.Quote(topic)} is no topic name, which has 1 to 249 letters, digits, dots, dashes or underscores.");
        }

        return topic;
    }

    private void Check(Action<string> fail)
    {
        if (string.IsNullOrWhiteSpace(BootstrapServers))
        {
            fail($"{Settings.BootstrapServers} is required. To try things out, 'imrw broker' starts a broker.");
        }

        if (string.IsNullOrEmpty(Group))
        {
            fail($"{Settings.Group} is empty.");
        }

        // The message leaves the URL out, since it may hold a password.
        if (
            SchemaRegistry
                ?.Split(',')
                .All(url => Uri.TryCreate(url.Trim(), UriKind.Absolute, out Uri? uri) && uri is { Scheme: "http" or "https", UserInfo: "" })
            == false
        )
        {
            fail(
                $"{Settings.SchemaRegistry} must be like https://registry:8081. "
                    + $"USER:PASSWORD goes in basic.auth.user.info under {Settings.SchemaRegistryClient.Key}."
            );
        }

        if (TokenProvider is not null && !Client.Any(pair => pair is { Key: "sasl.mechanism" or "sasl.mechanisms", Value: "OAUTHBEARER" }))
        {
            fail($"A {nameof(TokenProvider)} needs sasl.mechanism=OAUTHBEARER under {Settings.Client.Key}.");
        }

        foreach (string name in Reserved.Where(Client.ContainsKey))
        {
            fail(
                $"{Settings.Client} may not set {name}, which the tracker controls. For the address and the group, "
                    + $"use {Settings.BootstrapServers.Flag} and {Settings.Group.Flag}."
            );
        }

        foreach ((string topic, _) in AllTopics.Append(CampaignsTopic).CountBy(topic => topic).Where(pair => pair.Value > 1))
        {
            fail(
                $"Topic {SafeText.Quote(topic)} has two roles, but the input, the seed sets, the scores, the dead letters and the campaigns "
                    + "need topics of their own."
            );
        }
    }

    [GeneratedRegex(@"\A[A-Za-z0-9._-]{1,249}\z")]
    public static partial Regex TopicName();

    [GeneratedRegex(@"password|passphrase|secret|token|\.pem$|jaas|user\.info|oauthbearer\.config")]
    private static partial Regex SecretName();
}
