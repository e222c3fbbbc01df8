using ImRw.Streaming.Ingest;
using ImRw.Streaming.Kafka;
using ImRw.Streaming.Publishing;
using ImRw.Streaming.Snapshots;
using ImRw.Streaming.Telemetry;
using ImRw.Streaming.Tracking;

namespace ImRw.Streaming.Hosting;

/// <summary>Starts the parts of a connected worker, and stops them in the order that loses nothing.</summary>
internal sealed class Pipeline(WorkerContext worker, CampaignCatalog campaigns, SeedBoard board, StateDirectory? stateDirectory)
{
    // With the teardown's share, these keep a shutdown under ten seconds even if Kafka and the disk both hang.
    private static readonly TimeSpan ReaderPatience = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan SnapshotPatience = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan GoodbyePatience = TimeSpan.FromSeconds(1);

    /// <summary>Runs until cancelled or until a part fails, in which case it throws what the part threw.</summary>
    public async Task RunAsync(InputPosition start, IReadOnlyList<TopicExtent> inputs, CancellationToken cancellation)
    {
        // Left undisposed: a thread that Kafka holds past the deadline may still look at its token.
        (var running, var draining) = (new CancellationTokenSource(), new CancellationTokenSource());
        (var letterProducer, var seedProducer) = (
            new OutputProducer(worker.Clients, worker.Teardown, lingerMs: 2),
            new OutputProducer(worker.Clients, worker.Teardown, lingerMs: 0)
        );
        var deadLetters = new DeadLetterWriter(worker, letterProducer);
        var watcher = new ClusterWatcher(worker);
        var batches = new BatchQueue();
        var reader = new InputReader(worker, watcher, new RecordIntake(worker, batches));
        var follower = new SeedFollower(worker.Clients, board, worker.Teardown, worker.Log);
        var election = new Election(worker.Clients, worker.Status, worker.Log);
        var publisher = new Publisher(worker, campaigns, board, follower, election, seedProducer);
        Snapshotter? snapshotter = stateDirectory is null ? null : new Snapshotter(worker, stateDirectory, deadLetters, board);

        Task reading = DedicatedThread.Run(() => reader.Run(start, inputs, running.Token));
        Task decoding = DedicatedThread.Run(() => new BatchProcessor(worker, batches, deadLetters).Run(running.Token));
        Task standing = DedicatedThread.Run(() => election.Run(publisher.Wake, running.Token));
        Task snapshotting = snapshotter?.RunAsync(running.Token) ?? Task.Delay(Timeout.Infinite, running.Token);
        Task[] parts =
        [
            worker.Loop.Completion,
            reading,
            decoding,
            standing,
            snapshotting,
            DedicatedThread.Run(() => follower.Run(running.Token)),
            deadLetters.RunAsync(draining.Token),
            watcher.RunAsync(running.Token),
            publisher.RunAsync(running.Token),
            CatchUpAsync(inputs, running.Token),
        ];
        await Task.WhenAny([.. parts, Task.Delay(Timeout.Infinite, cancellation)]);

        await running.CancelAsync();
        await Task.WhenAny(Task.WhenAll(reading, decoding, snapshotting), Task.Delay(ReaderPatience, CancellationToken.None));
        await FinishAsync(snapshotter, deadLetters);
        await draining.CancelAsync();
        await Task.WhenAny(standing, Task.Delay(GoodbyePatience, CancellationToken.None));
        worker.Teardown.Close(letterProducer);
        worker.Teardown.Close(seedProducer);
        if (parts.FirstOrDefault(part => part.Exception?.InnerException is not (null or OperationCanceledException)) is { } failed)
        {
            await failed;
        }
    }

    private async Task CatchUpAsync(IReadOnlyList<TopicExtent> backlog, CancellationToken cancellation)
    {
        // A restored position counts only once the reader has checked it for gaps and passed it on.
        await Polling.UntilAsync(() => worker.Status.Progress.Position.HasReached(backlog), cancellation);
        if (!worker.Status.OverBudget)
        {
            await worker.Loop.RunAsync(tracker => tracker.Repair(), cancellation);
        }

        worker.Status.CaughtUp = true;
        Progress progress = worker.Status.Progress;
        worker.Log.CaughtUp(progress.Events, progress.Network.Users, progress.Network.Links, progress.Network.Activities);
        await Task.Delay(Timeout.Infinite, cancellation);
    }

    private async Task FinishAsync(Snapshotter? snapshotter, DeadLetterWriter deadLetters)
    {
        using var patience = new CancellationTokenSource(SnapshotPatience);
        try
        {
            // A worker that refused to start must leave its snapshots as it found them. Asked after the batches still queued.
            bool started = await worker.Loop.RunAsync(_ => worker.Status.Progress.Position.Topics.Length > 0, patience.Token);
            await (started && snapshotter is not null ? snapshotter.TakeAsync(patience.Token) : deadLetters.FlushAsync(patience.Token));
        }
        catch (OperationCanceledException)
        {
            if (snapshotter is not null)
            {
                worker.Log.FinalSnapshotSkipped();
            }
        }
    }
}
