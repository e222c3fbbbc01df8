using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;

namespace ImRw.Streaming.Health;

/// <summary>Something that needs an operator's eye while it lasts.</summary>
internal enum Trouble
{
    Kafka,
    Partitions,
    Topics,
    Reading,
    SchemaRegistry,
    MassExpiry,
    ExpiredOnArrival,
    Memory,
    Snapshots,
    Election,
    Publishing,
    Output,
    Scores,
    Webhooks,
    DeadLetters,
    Campaigns,
    StoredCampaigns,
    UndefinedCampaigns,
    Model,
    UnsuitedCampaigns,
    Erasure,
    Membership,
    Members,
    Shares,
    Cluster,
}

/// <summary>What is wrong with the worker now, in words. Thread-safe.</summary>
internal sealed partial class Troubles(ILogger<Troubles> log)
{
    private readonly ConcurrentDictionary<Trouble, string> _messages = new();

    public bool Any => !_messages.IsEmpty;

    public IReadOnlyList<string> Messages => [.. _messages.OrderBy(pair => pair.Key).Select(pair => pair.Value)];

    public bool Has(Trouble trouble) => _messages.ContainsKey(trouble);

    /// <summary>Sets or, with null, clears a trouble, and logs only its beginning and its end.</summary>
    public void Track(Trouble trouble, string? message)
    {
        if (message is not null)
        {
            bool isNew = !Has(trouble);
            _messages[trouble] = message;
            if (isNew)
            {
                LogBeginning(log, trouble, message);
            }
        }
        else if (Has(trouble) && _messages.TryRemove(trouble, out _))
        {
            LogEnd(log, trouble);
        }
    }

    /// <summary>Drops a trouble that no longer applies, without saying that it is mended.</summary>
    public void Forget(Trouble trouble) => _messages.TryRemove(trouble, out _);

    [LoggerMessage(EventId = 20, EventName = "TroubleBegan", Level = LogLevel.Warning, Message = "{Trouble}: {Message}")]
    private static partial void LogBeginning(ILogger log, Trouble trouble, string message);

    [LoggerMessage(EventId = 9, EventName = "TroubleEnded", Level = LogLevel.Information, Message = "{Trouble}: back to normal.")]
    private static partial void LogEnd(ILogger log, Trouble trouble);
}
