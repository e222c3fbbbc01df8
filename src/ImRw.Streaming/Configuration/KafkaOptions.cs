using ImRw.Client;

namespace ImRw.Streaming;

/// <summary>Kafka and the topics.</summary>
public sealed class KafkaOptions
{
    /// <summary>Kafka's addresses, as <c>host:port</c> separated by commas. Required.</summary>
    public string BootstrapServers { get; set; } = "";

    /// <summary>Further librdkafka settings, such as <c>security.protocol</c>.</summary>
    public IDictionary<string, string> Client { get; } = new Dictionary<string, string>();

    /// <summary>
    /// With <c>sasl.mechanism</c> set to <c>OAUTHBEARER</c>, gives a token whenever a connection needs a new one. It is set in code only.
    /// </summary>
    public Func<Task<BearerToken>>? TokenProvider { get; set; }

    /// <summary>The Schema Registry's URL, or several separated by commas, for records in Avro, Protobuf or JSON Schema.</summary>
    public string? SchemaRegistry { get; set; }

    /// <summary>Settings of Confluent's client for it, such as <c>basic.auth.user.info</c> and <c>ssl.ca.location</c>.</summary>
    public IDictionary<string, string> SchemaRegistryClient { get; } = new Dictionary<string, string>();

    /// <summary>The input topic for links.</summary>
    public string LinksTopic { get; set; } = TopicNames.Links;

    /// <summary>The input topic for all other events.</summary>
    public string RatingsTopic { get; set; } = TopicNames.Ratings;

    /// <summary>The output topic for seed sets.</summary>
    public string SeedsTopic { get; set; } = TopicNames.Seeds;

    /// <summary>The output topic for refused records.</summary>
    public string DeadLetterTopic { get; set; } = TopicNames.DeadLetters;

    /// <summary>
    /// The topic that holds the campaigns made over HTTP; by default the name of <see cref="SeedsTopic"/> with <c>.campaigns</c> after it.
    /// It is not needed until the first is made.
    /// </summary>
    public string? CampaignsTopic { get; set; }

    /// <summary>The output topic for users' scores. Without it, none are published.</summary>
    public string? ScoresTopic { get; set; }

    /// <summary>The consumer group. Of its workers, one publishes and the others stand by.</summary>
    public string Group { get; set; } = "imrw";
}
