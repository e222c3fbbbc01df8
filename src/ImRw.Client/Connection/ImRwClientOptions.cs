using Confluent.Kafka;

namespace ImRw.Client;

/// <summary>Where the tracker's topics are.</summary>
public sealed class ImRwClientOptions
{
    /// <summary>Kafka's addresses, as <c>host:port</c> separated by commas. Required.</summary>
    public string BootstrapServers { get; set; } = "";

    /// <summary>The topic for link events.</summary>
    public string LinksTopic { get; set; } = TopicNames.Links;

    /// <summary>The topic for all other events.</summary>
    public string RatingsTopic { get; set; } = TopicNames.Ratings;

    /// <summary>The topic of seed sets.</summary>
    public string SeedsTopic { get; set; } = TopicNames.Seeds;

    /// <summary>Further librdkafka settings, such as <c>security.protocol</c>.</summary>
    public IDictionary<string, string> Kafka { get; } = new Dictionary<string, string>();

    /// <summary>
    /// With <c>sasl.mechanism</c> set to <c>OAUTHBEARER</c>, gives a token whenever a connection needs a new one, on any thread.
    /// </summary>
    public Func<Task<BearerToken>>? TokenProvider { get; set; }

    /// <summary>Told of trouble that the client rides out: a broker that is down, a missing topic, an unreadable record.</summary>
    public Action<string>? OnWarning { get; set; }

    /// <summary>The defaults, overridden by the user's settings.</summary>
    internal Dictionary<string, string> Over(ClientConfig defaults)
    {
        if (string.IsNullOrWhiteSpace(BootstrapServers))
        {
            throw new InvalidOperationException($"{nameof(ImRwClientOptions)}.{nameof(BootstrapServers)} is not set.");
        }

        var config = defaults.ToDictionary();
        foreach ((string key, string value) in Kafka)
        {
            config[key] = value;
        }

        config["bootstrap.servers"] = BootstrapServers;
        return config;
    }
}
