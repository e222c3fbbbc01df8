using Confluent.Kafka;
using ImRw.Core;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Diagnosis;
using ImRw.Streaming.Health;
using ImRw.Streaming.Kafka;
using ImRw.Streaming.Snapshots;
using ImRw.Streaming.Telemetry;
using Microsoft.Extensions.Logging;

namespace ImRw.Streaming.Hosting;

/// <summary>What comes before reading: the network of the last snapshot, and brokers that have the topics.</summary>
internal sealed class Startup(
    WorkerSettings settings,
    Brokers brokers,
    StateDirectory? directory,
    Troubles troubles,
    Timeouts timeouts,
    TimeProvider time,
    ILogger log
)
{
    public async Task<(InfluenceTracker Tracker, IReadOnlyList<TopicExtent> Inputs)> RunAsync(CancellationToken cancellation)
    {
        // Side by side, so that neither a long restore delays the news of a wrong address, nor the reverse.
        Task<InfluenceTracker> restoring = Task.Run(Restore, cancellation).WaitAsync(cancellation);
        Task<IReadOnlyList<TopicExtent>> connecting = ConnectAsync(cancellation);
        await await Task.WhenAny(restoring, connecting);
        return (await restoring, await connecting);
    }

    /// <summary>Nothing need wait for this, and where the broker does not show its topics' settings it says nothing.</summary>
    public async Task WarnOfCompactionAsync(CancellationToken cancellation)
    {
        IReadOnlyList<string> topics = settings.Model.Repeats == Repeats.Add ? settings.Kafka.InputNames : [];
        try
        {
            foreach (
                (string topic, Dictionary<string, string> config) in topics.Zip(await brokers.ConfigurationsAsync(topics, cancellation))
            )
            {
                if (RetentionAdvice.OnRepeats(topic, config, settings.Model.Repeats) is { } warning)
                {
                    log.RepeatsCompacted(warning);
                }
            }
        }
        catch (Exception unanswered) when (unanswered is KafkaException or OperationCanceledException or ObjectDisposedException) { }
    }

    private InfluenceTracker Restore()
    {
        InfluenceTracker tracker = directory?.Restore(settings.Model, time) ?? new InfluenceTracker(settings.Model, time);
        tracker.MemoryBudgetBytes = settings.MemoryBudgetBytes;
        if (tracker.Kinds.Except(settings.Model.Alpha.Keys).ToArray() is [_, ..] dropped)
        {
            log.KindsDropped(dropped);
        }

        return tracker;
    }

    private async Task<IReadOnlyList<TopicExtent>> ConnectAsync(CancellationToken cancellation)
    {
        if (
            await TopicSetup.EnsureAsync(brokers, settings.Kafka, settings.Kafka.AllTopics, log.TopicSettingRefused, cancellation)
            is [_, ..] created
        )
        {
            log.TopicsCreated(created);
        }

        // A new topic takes a moment to reach every broker.
        return await brokers.DescribePatientlyAsync(
            settings.Kafka.InputNames,
            timeouts.FirstLook,
            cancellation,
            offline => troubles.Track(Trouble.Partitions, offline)
        );
    }
}
