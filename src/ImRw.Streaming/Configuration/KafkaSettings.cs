using System.Text.RegularExpressions;
using ImRw.Core.Events;
using ImRw.Streaming.Decoding;
using Microsoft.Extensions.Configuration;

namespace ImRw.Streaming.Configuration;

/// <summary>An input topic; without a mapping, its records have our own field names.</summary>
internal sealed record InputTopic(string Name, FieldMapping? Mapping = null);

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

    public required string LinksTopic { get; init; }

    public required string RatingsTopic { get; init; }

    public required string SeedsTopic { get; init; }

    public required string DeadLetterTopic { get; init; }

    public required string Group { get; init; }

    public required IReadOnlyList<InputTopic> Inputs { get; init; }

    public IEnumerable<string> InputNames => Inputs.Select(input => input.Name);

    public IEnumerable<string> AllTopics => [.. InputNames, SeedsTopic, DeadLetterTopic];

    public static KafkaSettings Read(SettingsReader reader)
    {
        string Topic(Setting setting) => CheckTopic(reader, reader.Text(setting)!, setting.ToString());

        reader.RefuseUnknownKeys("Kafka", Settings.Kafka.Select(setting => setting.Name));
        (string links, string ratings) = (Topic(Settings.LinksTopic), Topic(Settings.RatingsTopic));
        InputTopic[] inputs =
        [
            .. reader.Configuration.GetSection(Settings.InputsSection).GetChildren().Select(section => ReadInput(reader, section)),
        ];
        var settings = new KafkaSettings
        {
            BootstrapServers = reader.Text(Settings.BootstrapServers) ?? "",
            Client = ReadClient(reader),
            LinksTopic = links,
            RatingsTopic = ratings,
            SeedsTopic = Topic(Settings.SeedsTopic),
            DeadLetterTopic = Topic(Settings.DeadLetterTopic),
            Group = reader.Text(Settings.Group)!,
            Inputs = inputs.Length > 0 ? inputs : [.. new[] { links, ratings }.Distinct().Select(name => new InputTopic(name))],
        };
        if (string.IsNullOrWhiteSpace(settings.BootstrapServers))
        {
            reader.Fail($"{Settings.BootstrapServers} is required. To try things out, 'imrw broker' starts a broker.");
        }

        foreach ((string topic, _) in settings.AllTopics.CountBy(topic => topic).Where(pair => pair.Value > 1))
        {
            reader.Fail(
                $"Topic {SafeText.Quote(topic)} has two roles, but the input, the seed sets and the dead letters need topics of their own."
            );
        }

        return settings;
    }

    /// <summary>Blanks out the configured secrets, which librdkafka may quote when it rejects them.</summary>
    public string Redact(string text) =>
        Client
            .Where(pair => pair.Value.Length > 0 && SecretName().IsMatch(pair.Key))
            .Aggregate(text, (redacted, pair) => redacted.Replace(pair.Value, "***", StringComparison.Ordinal));

    private static Dictionary<string, string> ReadClient(SettingsReader reader)
    {
        if (reader.Configuration[Settings.Client.Key] is { Length: > 0 })
        {
            reader.Fail($"{Settings.Client} takes librdkafka settings as NAME=VALUE.");
        }

        // Names of environment variables cannot hold dots. Children come sorted, so the form with underscores wins.
        var client = new Dictionary<string, string>();
        foreach ((string name, string value) in reader.Children(Settings.Client))
        {
            client[
                name.StartsWith("log_", StringComparison.OrdinalIgnoreCase)
                    ? name.ToLowerInvariant()
                    : name.ToLowerInvariant().Replace('_', '.')
            ] = value;
        }

        foreach (string name in Reserved.Where(client.ContainsKey))
        {
            reader.Fail(
                $"{Settings.Client} may not set {name}, which the tracker controls. For the address and the group, "
                    + $"use {Settings.BootstrapServers.Flag} and {Settings.Group.Flag}."
            );
        }

        return client;
    }

    private static InputTopic ReadInput(SettingsReader reader, IConfigurationSection section)
    {
        reader.RefuseUnknownKeys(section.Path, EventFields.Names);
        Dictionary<string, string> sources = reader
            .Children(Settings.Client with { Key = section.Path })
            .ToDictionary(child => child.Name.ToLowerInvariant(), child => child.Value);
        return new InputTopic(
            CheckTopic(reader, section.Key, Settings.InputsSection),
            sources.Count == 0 ? null : new FieldMapping(sources, problem => reader.Fail($"{section.Path}: {problem}."))
        );
    }

    private static string CheckTopic(SettingsReader reader, string topic, string where)
    {
        if (!TopicName().IsMatch(topic))
        {
            reader.Fail(
                $"{where}: {SafeText.Quote(topic)} is no topic name, which has 1 to 249 letters, digits, dots, dashes or underscores."
            );
        }

        return topic;
    }

    [GeneratedRegex(@"\A[A-Za-z0-9._-]{1,249}\z")]
    public static partial Regex TopicName();

    [GeneratedRegex(@"password|passphrase|secret|token|\.pem$|jaas|oauthbearer\.config")]
    private static partial Regex SecretName();
}
