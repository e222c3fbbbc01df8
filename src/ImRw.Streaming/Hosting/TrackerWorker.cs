using ImRw.Core.Network;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Kafka;
using ImRw.Streaming.Publishing;
using ImRw.Streaming.Snapshots;
using ImRw.Streaming.Telemetry;
using ImRw.Streaming.Tracking;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace ImRw.Streaming.Hosting;

/// <summary>The hosted service: connects, restores, runs the <see cref="Pipeline"/>, and stops the host if it cannot go on.</summary>
internal sealed class TrackerWorker(
    WorkerSettings settings,
    KafkaClients clients,
    CampaignCatalog campaigns,
    SeedBoard board,
    TrackerQueries queries,
    WorkerStatus status,
    TrackerMetrics metrics,
    TimeProvider time,
    IHostApplicationLifetime lifetime,
    ILogger<TrackerWorker> log
) : BackgroundService
{
    private static readonly TimeSpan TeardownPatience = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan FirstLookPatience = TimeSpan.FromSeconds(10);

    private readonly KafkaTeardown _teardown = new();

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        // Hosted services stop one after another; starting at the host's first signal keeps the whole shutdown short.
        using var stopping = CancellationTokenSource.CreateLinkedTokenSource(stoppingToken, lifetime.ApplicationStopping);
        try
        {
            await RunAsync(stopping.Token);
            log.Stopped();
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            log.Stopped();
        }
        catch (Exception failure)
        {
            status.Failure = failure;
            log.Failed(failure.Message, failure is TrackerException or InsufficientMemoryException ? null : failure);
            Environment.ExitCode = 1;
            lifetime.StopApplication();
        }
        finally
        {
            queries.Attach(null);
            await _teardown.WaitAsync(TeardownPatience);
        }
    }

    private async Task RunAsync(CancellationToken cancellation)
    {
        using StateDirectory? directory = settings.StateDirectory is { } path ? new StateDirectory(path, log) : null;
        var cluster = new Cluster(clients);
        try
        {
            // Side by side, so that neither a long restore delays the news of a wrong address, nor the reverse.
            Task<WorkerState> restoring = Task.Run(() => Restore(directory), cancellation).WaitAsync(cancellation);
            Task<IReadOnlyList<TopicExtent>> connecting = ConnectAsync(cluster, cancellation);
            await await Task.WhenAny(restoring, connecting);
            (WorkerState state, IReadOnlyList<TopicExtent> inputs) = (await restoring, await connecting);

            using var loop = new TrackerLoop(
                new Tracker(state.Network, settings.Model.Walks, time, settings.MemoryBudgetBytes) { Position = state.Position }
            );
            queries.Attach(loop);
            metrics.Announce(settings.Kafka.InputNames);
            log.Reading(settings.Kafka.InputNames, settings.Kafka.BootstrapServers);
            var worker = new WorkerContext(settings, loop, clients, cluster, _teardown, status, metrics, time, log);
            await new Pipeline(worker, campaigns, board, directory).RunAsync(state.Position, inputs, cancellation);
        }
        finally
        {
            _teardown.Close(cluster);
        }
    }

    private WorkerState Restore(StateDirectory? directory)
    {
        NetworkSettings network = settings.Model.Network;
        WorkerState state = directory?.Restore(network) ?? new WorkerState(new LiveNetwork(network), InputPosition.Start, []);
        foreach ((string campaign, long sequence) in state.Sequences)
        {
            board.Reserve(campaign, sequence);
        }

        if (state.Network.Graph.Kinds.Names.Except(network.Kinds.Names).ToArray() is [_, ..] dropped)
        {
            log.KindsDropped(dropped);
        }

        return state;
    }

    private async Task<IReadOnlyList<TopicExtent>> ConnectAsync(Cluster cluster, CancellationToken cancellation)
    {
        if (await TopicSetup.EnsureAsync(cluster, settings.Kafka, settings.Kafka.AllTopics, cancellation) is [_, ..] created)
        {
            log.TopicsCreated(created);
        }

        // A new topic takes a moment to reach every broker.
        return await cluster.DescribePatientlyAsync([.. settings.Kafka.InputNames], FirstLookPatience, cancellation);
    }
}
