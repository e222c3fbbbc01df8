using ImRw.Streaming.Configuration;

namespace ImRw.Streaming;

/// <summary>The worker's settings, typed. Each property is the section of configuration that has its name.</summary>
public sealed class TrackerOptions : ICheckedOptions
{
    /// <summary>What events mean, and how influence spreads.</summary>
    public ModelOptions Model { get; set; } = ModelOptions.Default;

    /// <summary>The campaigns, by name. Without any there is one, <c>default</c>.</summary>
    public IDictionary<string, Campaign> Campaigns { get; } = new Dictionary<string, Campaign>();

    /// <summary>The cluster and the topics.</summary>
    public KafkaOptions Kafka { get; } = new();

    /// <summary>
    /// Topics to read in place of the two default ones. Each maps fields of an event, such as <c>user</c>, to a JSON path or a constant;
    /// an empty map means that its records have our own names.
    /// </summary>
    public IDictionary<string, IDictionary<string, string>> Inputs { get; } = new Dictionary<string, IDictionary<string, string>>();

    /// <summary>Cadence, snapshots and limits.</summary>
    public WorkerOptions Worker { get; } = new();

    List<string> ICheckedOptions.ReadingErrors { get; } = [];

    /// <summary>The <c>Selection</c> section.</summary>
    internal Campaign DefaultCampaign { get; set; } = new();

    void ICheckedOptions.Check(Action<string> fail) => WorkerSettings.From(this, fail);
}
