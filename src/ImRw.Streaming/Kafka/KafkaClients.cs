using Confluent.Kafka;
using ImRw.Client;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Telemetry;
using Microsoft.Extensions.Logging;

namespace ImRw.Streaming.Kafka;

/// <summary>Builds every librdkafka client: a role's defaults, then the user's settings, with logs tamed and secrets blanked.</summary>
internal sealed class KafkaClients(KafkaSettings settings, ILogger<KafkaClients> log, Timeouts? timeouts = null, TimeProvider? time = null)
{
    /// <summary>Room for a seed set of the greatest k, and for the dead letter of an oversized record.</summary>
    public const int MaxOutputBytes = 16 << 20;

    public KafkaSettings Settings => settings;

    public Timeouts Timeouts { get; } = timeouts ?? new Timeouts();

    public TimeProvider Time => time ?? TimeProvider.System;

    /// <summary>The latest failure to connect, which says more than the timeout that follows it.</summary>
    public Error? LastConnectionError
    {
        get => Volatile.Read(ref field);
        private set => Volatile.Write(ref field, value);
    }

    /// <summary>
    /// Whether the user's settings ask for KIP-848's group protocol, which is not used. Under it the broker sets the session's timeout, so
    /// a failover would take 45 s, and it refuses such a member while another still has the classic protocol.
    /// </summary>
    public bool OverridesGroupProtocol =>
        "consumer".Equals(settings.Client.GetValueOrDefault("group.protocol"), StringComparison.OrdinalIgnoreCase);

    private IEnumerable<KeyValuePair<string, string>> UserSettings =>
        settings.Client.Where(pair => !OverridesGroupProtocol || pair.Key is not ("group.protocol" or "group.remote.assignor"));

    public IAdminClient Admin() =>
        Build(() =>
            new AdminClientBuilder(Configure(new AdminClientConfig()))
                .SetLogHandler(OnLog)
                .SetErrorHandler(OnError)
                .SetOAuthBearerTokenRefreshHandler(settings.TokenProvider.Handler())
                .Build()
        );

    public IProducer<byte[]?, byte[]?> Producer(ProducerConfig defaults) =>
        Build(() =>
            new ProducerBuilder<byte[]?, byte[]?>(Configure(defaults))
                .SetLogHandler(OnLog)
                .SetErrorHandler(OnError)
                .SetOAuthBearerTokenRefreshHandler(settings.TokenProvider.Handler())
                .Build()
        );

    public IConsumer<TKey, TValue> Consumer<TKey, TValue>(ConsumerConfig defaults, Action<ConsumerBuilder<TKey, TValue>>? customize = null)
    {
        defaults.GroupId ??= settings.Group;
        defaults.EnableAutoCommit = false;
        Dictionary<string, string> config = Configure(defaults);

        // This limits what a client sends, not what it reads, yet librdkafka refuses a consumer that fetches less.
        if (config.TryGetValue("fetch.max.bytes", out string? fetchBytes))
        {
            config["message.max.bytes"] = fetchBytes;
        }

        ConsumerBuilder<TKey, TValue> builder = new ConsumerBuilder<TKey, TValue>(config)
            .SetLogHandler(OnLog)
            .SetErrorHandler(OnError)
            .SetOAuthBearerTokenRefreshHandler(settings.TokenProvider.Handler());
        customize?.Invoke(builder);
        return Build(builder.Build);
    }

    /// <summary>
    /// One that is given its partitions, starts where they begin unless told otherwise, and says when it reaches their ends.
    /// </summary>
    public IConsumer<byte[]?, byte[]?> OutputReader(string? group = null) =>
        Consumer<byte[]?, byte[]?>(
            new ConsumerConfig
            {
                GroupId = group,
                AutoOffsetReset = AutoOffsetReset.Earliest,
                EnablePartitionEof = true,
                FetchWaitMaxMs = 25,
                FetchQueueBackoffMs = 10,
                QueuedMaxMessagesKbytes = 1024,
            }
        );

    public ImRwClientOptions ForSubscriber(Action<string> onWarning)
    {
        var options = new ImRwClientOptions
        {
            BootstrapServers = settings.BootstrapServers,
            SeedsTopic = settings.SeedsTopic,
            TokenProvider = settings.TokenProvider,
            OnWarning = text => onWarning(Clean(text)),
        };

        // An instance id is the election's alone, and a fetch size that suits the input may be one that this reader would refuse.
        foreach ((string name, string value) in UserSettings.Where(pair => pair.Key is not ("group.instance.id" or "fetch.max.bytes")))
        {
            options.Kafka[name] = value;
        }

        return options;
    }

    /// <inheritdoc cref="KafkaSettings.Clean"/>
    public string Clean(string text) => settings.Clean(text);

    private Dictionary<string, string> Configure(ClientConfig defaults)
    {
        defaults.BootstrapServers = settings.BootstrapServers;
        defaults.AllowAutoCreateTopics = false;
        defaults.ClientId = "imrw";
        defaults.ReconnectBackoffMaxMs = 2000;
        defaults.SocketKeepaliveEnable = true;
        var config = defaults.ToDictionary();
        foreach ((string name, string value) in UserSettings)
        {
            config[name] = value;
        }

        return config;
    }

    private T Build<T>(Func<T> build)
    {
        try
        {
            return build();
        }
        catch (Exception refused) when (refused is ArgumentException or InvalidOperationException)
        {
            throw new UsageException($"librdkafka refuses {Configuration.Settings.Client}: {Clean(refused.Message)}");
        }
    }

    // Each client would repeat every connection failure; the broker watcher reports those once, in words.
    private void OnLog<TClient>(TClient client, LogMessage message)
    {
        LogLevel level =
            message.Level <= SyslogLevel.Critical ? LogLevel.Error
            : settings.Client.ContainsKey("debug") ? LogLevel.Information
            : LogLevel.Debug;
        if (log.IsEnabled(level))
        {
            string text = Clean(message.Message);
            log.FromLibrdkafka(level, message.Facility, text);
        }
    }

    private void OnError<TClient>(TClient client, Error error)
    {
        if (error.Code != ErrorCode.Local_AllBrokersDown)
        {
            LastConnectionError = error;
        }
    }
}
