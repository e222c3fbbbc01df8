using System.Text.RegularExpressions;
using ImRw.Formats.Records;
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

    public IReadOnlyList<string> InputNames => [.. Inputs.Select(input => input.Name)];

    public IEnumerable<string> AllTopics => [.. InputNames, SeedsTopic, DeadLetterTopic];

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
        kafka.Group = reader.Text(Settings.Group) ?? kafka.Group;
        ReadClient(reader, kafka.Client);
        foreach (IConfigurationSection topic in reader.Configuration.GetSection(Settings.InputsSection).GetChildren())
        {
            string key = $"{Settings.InputsSection}:{topic.Key}";
            reader.RefuseUnknownKeys(key, EventFields.Names);
            options.Inputs[topic.Key] = reader
                .Children(Settings.Client with { Key = key })
                .Where(child => EventFields.Names.Contains(child.Name, StringComparer.OrdinalIgnoreCase))
                .ToDictionary(child => child.Name.ToLowerInvariant(), child => child.Value);
        }
    }

    public static KafkaSettings From(TrackerOptions options, Action<string> fail)
    {
        KafkaOptions kafka = options.Kafka;
        InputTopic[] inputs = [.. options.Inputs.Select(input => InputOf(input.Key, input.Value, fail))];
        var settings = new KafkaSettings
        {
            BootstrapServers = kafka.BootstrapServers,
            Client = kafka.Client.ToDictionary(),
            LinksTopic = CheckTopic(kafka.LinksTopic, Settings.LinksTopic.ToString(), fail),
            RatingsTopic = CheckTopic(kafka.RatingsTopic, Settings.RatingsTopic.ToString(), fail),
            SeedsTopic = CheckTopic(kafka.SeedsTopic, Settings.SeedsTopic.ToString(), fail),
            DeadLetterTopic = CheckTopic(kafka.DeadLetterTopic, Settings.DeadLetterTopic.ToString(), fail),
            Group = kafka.Group,
            Inputs =
                inputs.Length > 0
                    ? inputs
                    : [.. new[] { kafka.LinksTopic, kafka.RatingsTopic }.Distinct().Select(name => new InputTopic(name))],
        };
        settings.Check(fail);
        return settings;
    }

    /// <summary>Makes text from librdkafka or a broker fit for a log.</summary>
    public string Clean(string text) => SafeText.Escape(Redact(text));

    /// <summary>Blanks out the configured secrets, which librdkafka may quote when it rejects them.</summary>
    public string Redact(string text) =>
        Client
            .Where(pair => pair.Value.Length > 0 && SecretName().IsMatch(pair.Key))
            .Aggregate(text, (redacted, pair) => redacted.Replace(pair.Value, "***", StringComparison.Ordinal));

    private static void ReadClient(SettingsReader reader, IDictionary<string, string> client)
    {
        if (reader.Configuration[Settings.Client.Key] is { Length: > 0 })
        {
            reader.Fail($"{Settings.Client} takes librdkafka settings as NAME=VALUE.");
        }

        // Names of environment variables cannot hold dots. Children come sorted, so the form with underscores wins.
        foreach ((string name, string value) in reader.Children(Settings.Client))
        {
            client[
                name.StartsWith("log_", StringComparison.OrdinalIgnoreCase)
                    ? name.ToLowerInvariant()
                    : name.ToLowerInvariant().Replace('_', '.')
            ] = value;
        }
    }

    private static InputTopic InputOf(string topic, IDictionary<string, string> sources, Action<string> fail)
    {
        void Fail(string problem) => fail($"{Settings.InputsSection}:{SafeText.Escape(topic)}: {problem}.");

        foreach (string unknown in sources.Keys.Except(EventFields.Names))
        {
            Fail($"{SafeText.Quote(unknown)} is none of {string.Join(", ", EventFields.Names)}");
        }

        return new InputTopic(
            CheckTopic(topic, Settings.InputsSection, fail),
            sources.Count == 0 ? null : new FieldMapping(sources.AsReadOnly(), Fail)
        );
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

        foreach (string name in Reserved.Where(Client.ContainsKey))
        {
            fail(
                $"{Settings.Client} may not set {name}, which the tracker controls. For the address and the group, "
                    + $"use {Settings.BootstrapServers.Flag} and {Settings.Group.Flag}."
            );
        }

        foreach ((string topic, _) in AllTopics.CountBy(topic => topic).Where(pair => pair.Value > 1))
        {
            fail(
                $"Topic {SafeText.Quote(topic)} has two roles, but the input, the seed sets and the dead letters need topics of their own."
            );
        }
    }

    [GeneratedRegex(@"\A[A-Za-z0-9._-]{1,249}\z")]
    public static partial Regex TopicName();

    [GeneratedRegex(@"password|passphrase|secret|token|\.pem$|jaas|oauthbearer\.config")]
    private static partial Regex SecretName();
}
