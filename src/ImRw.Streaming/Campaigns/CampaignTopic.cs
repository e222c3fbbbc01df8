using System.Text;
using Confluent.Kafka;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Kafka;
using ImRw.Streaming.Telemetry;
using Microsoft.Extensions.Logging;

namespace ImRw.Streaming.Campaigns;

/// <summary>
/// The topic of stored campaigns. Only its first partition is used, which puts all changes in one order. A tracker that stores none
/// needs neither the topic nor access to it, and builds no client for it. For one caller at a time.
/// </summary>
internal sealed class CampaignTopic(KafkaClients clients, Brokers brokers, KafkaTeardown teardown, ILogger log) : IDisposable
{
    private static readonly TimeSpan PollTime = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan CreationPatience = TimeSpan.FromSeconds(10);

    private CampaignHistory _history = new();
    private IConsumer<byte[]?, byte[]?>? _consumer;
    private OutputProducer? _producer;
    private TopicExtent? _extent;
    private long _next;
    private long? _endAtStart;
    private string? _loss;

    public string Name => Settings.CampaignsTopic;

    public CampaignLedger Ledger { get; private set; } = CampaignLedger.Empty;

    /// <summary>Why the broker would not describe the topic at the last look, if that was no passing fault.</summary>
    public Error? Refusal { get; private set; }

    /// <summary>Whether it was there at the last look.</summary>
    public bool Exists { get; private set; }

    /// <summary>Why the ledger may lack something, in words.</summary>
    public string? Doubt =>
        _extent is not null && !Exists
            ? $"Topic {Name} has disappeared or may no longer be read. The stored campaigns stay as they were until this worker stops."
            : _loss;

    private KafkaSettings Settings => clients.Settings;

    private OutputProducer Producer => _producer ??= new OutputProducer(clients, teardown, Name, lingerMs: 0) { Partition = 0 };

    /// <summary>Brings the ledger up to the topic's present end.</summary>
    /// <exception cref="KafkaException">Kafka did not answer.</exception>
    public async Task ReadAsync(CancellationToken cancellation)
    {
        TopicExtent? extent = await DescribeAsync(cancellation);
        Exists = extent is not null;
        _endAtStart ??= extent?.Ends[0] ?? 0;
        if (extent is null)
        {
            return;
        }

        if (extent.Ends[0] < _next || (_extent is { Id: not "" } && extent.Id != "" && extent.Id != _extent.Id))
        {
            log.CampaignsTopicRecreated(Name);
            Ledger = CampaignLedger.Empty;
            _history = new CampaignHistory();
            _extent = null;
            _next = 0;
            _endAtStart = 0;
            _loss = null;
        }

        if (extent.Starts[0] > _next)
        {
            _next = extent.Starts[0];
            _loss =
                $"Topic {Name} has lost its oldest records, so campaigns that were last changed in them are unknown here. "
                + "Set cleanup.policy=compact on it, and store those again.";
        }

        _extent = extent.Id == "" && _extent is not null ? _extent : extent;
        if (_next < extent.Ends[0])
        {
            await Task.Run(() => ReadTo(extent.Ends[0], cancellation), CancellationToken.None);
        }
    }

    /// <summary>Creates the topic if need be.</summary>
    /// <exception cref="TrackerException">The topic is missing and cannot be created, or may not be used.</exception>
    public async Task PrepareAsync(CancellationToken cancellation)
    {
        if (Refusal is { } refusal)
        {
            throw new TrackerException(
                $"Campaigns are stored in topic {Name}, which this worker may not use ({clients.Clean(refusal.Reason)}). "
                    + $"Let it describe, read and write that topic, or name another with {Configuration.Settings.CampaignsTopic.Flag}."
            );
        }

        if (!Exists)
        {
            if (await TopicSetup.EnsureAsync(brokers, Settings, [Name], log.TopicSettingRefused, cancellation) is [_, ..] created)
            {
                log.TopicsCreated(created);
            }

            await brokers.DescribePatientlyAsync([Name], CreationPatience, cancellation);
        }
    }

    public async Task<SendFailure?> AppendAsync(CampaignChange change, CancellationToken cancellation) =>
        (await Producer.SendAsync([change.ToMessage()], cancellation))[0];

    /// <summary>Writes a tombstone for each earlier record of the campaigns that have named an erased user, and returns how many.</summary>
    /// <exception cref="TrackerException">Kafka did not store one.</exception>
    public async Task<int> DeleteHistoryAsync(Func<string, bool> isErased, CancellationToken cancellation)
    {
        string[] keys = _history.KeysToDelete(isErased);
        foreach (string key in keys)
        {
            // One at a time, since their order matters.
            if (await Producer.SendAsync([new() { Key = Encoding.UTF8.GetBytes(key) }], cancellation) is [{ } failure])
            {
                throw new TrackerException($"Cannot write to {Name}: {failure.Reason}.");
            }

            _history.Remove(key);
        }

        return keys.Length;
    }

    public string Explain(KafkaException failure) => $"Cannot read {Name}: {clients.Clean(failure.Error.Reason)}.";

    public void Dispose()
    {
        foreach (IDisposable client in new IDisposable?[] { _consumer, _producer }.OfType<IDisposable>())
        {
            teardown.Close(client);
        }
    }

    private async Task<TopicExtent?> DescribeAsync(CancellationToken cancellation)
    {
        try
        {
            IReadOnlyList<TopicExtent> found = await brokers.DescribeAsync([Name], cancellation);
            Refusal = null;
            return found is [{ Ends.Length: > 0 } extent] ? extent : null;
        }
        catch (KafkaException refused) when (refused.Error.Code is ErrorCode.TopicAuthorizationFailed or ErrorCode.TopicException)
        {
            Refusal = refused.Error;
            return null;
        }
    }

    private void ReadTo(long end, CancellationToken cancellation)
    {
        _consumer ??= clients.Consumer<byte[]?, byte[]?>(
            new ConsumerConfig
            {
                EnablePartitionEof = true,
                AutoOffsetReset = AutoOffsetReset.Error,
                FetchWaitMaxMs = 25,
            }
        );
        _consumer.Assign(new TopicPartitionOffset(Name, 0, _next));
        try
        {
            long lastHeardMs = Environment.TickCount64;
            while (_next < end)
            {
                cancellation.ThrowIfCancellationRequested();
                if (_consumer.Consume(PollTime) is { } result)
                {
                    Take(result);
                    lastHeardMs = Environment.TickCount64;
                }
                else if (Environment.TickCount64 - lastHeardMs > Brokers.RequestTimeout.TotalMilliseconds)
                {
                    throw new KafkaException(ErrorCode.Local_TimedOut);
                }
            }
        }
        finally
        {
            _consumer.Unassign();
        }
    }

    private void Take(ConsumeResult<byte[]?, byte[]?> result)
    {
        _next = result.Offset + (result.IsPartitionEOF ? 0 : 1);
        if (result.IsPartitionEOF)
        {
            return;
        }

        if (result.Message is { Key: { } key, Value: null })
        {
            _history.Remove(Encoding.UTF8.GetString(key));
            return;
        }

        if (CampaignChange.Read(result.Message.Value) is not { } change)
        {
            log.CampaignRecordSkipped(Name, result.Offset);
            return;
        }

        bool existed = Ledger.Stored.ContainsKey(change.Name);
        bool isNew = !Ledger.HasSeen(change.Id);
        Ledger = Ledger.With(change);
        if (isNew)
        {
            _history.Add(change, Ledger.TookEffect(change));
        }

        if (Ledger.TookEffect(change))
        {
            // Changes from before this worker started were logged by the workers of their day.
            LogLevel level = result.Offset < _endAtStart ? LogLevel.Debug : LogLevel.Information;
            string verb =
                change.Options is null ? "removed"
                : existed ? "changed"
                : "created";
            string by = SafeText.Quote(change.By);
            log.CampaignChanged(level, change.Name, verb, by, change.Id);
        }
    }
}
