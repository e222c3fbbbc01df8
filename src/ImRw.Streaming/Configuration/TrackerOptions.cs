using ImRw.Streaming.Configuration;

namespace ImRw.Streaming;

/// <summary>The worker's settings, typed. Each property is the section of configuration that has its name.</summary>
public sealed class TrackerOptions : ICheckedOptions
{
    /// <summary>What events mean, and how influence spreads.</summary>
    public ModelOptions Model { get; set; } = ModelOptions.Default;

    /// <summary>The campaigns, by name. Without any there is one, <c>default</c>.</summary>
    public IDictionary<string, Campaign> Campaigns { get; } = new Dictionary<string, Campaign>();

    /// <summary>Kafka and the topics.</summary>
    public KafkaOptions Kafka { get; } = new();

    /// <summary>Topics to read in place of the two default ones.</summary>
    public IDictionary<string, InputOptions> Inputs { get; } = new Dictionary<string, InputOptions>();

    /// <summary>Cadence, snapshots and limits.</summary>
    public WorkerOptions Worker { get; } = new();

    /// <summary>The receivers who are told when a campaign's seeds change, by name.</summary>
    public IDictionary<string, WebhookOptions> Webhooks { get; } = new Dictionary<string, WebhookOptions>();

    List<string> ICheckedOptions.ReadingErrors { get; } = [];

    /// <summary>The <c>Selection</c> section.</summary>
    internal Campaign DefaultCampaign { get; set; } = new();

    void ICheckedOptions.Check(Action<string> fail) => WorkerSettings.From(this, fail);
}
