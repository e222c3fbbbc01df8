using ImRw.Core;
using ImRw.Formats.Records;
using ImRw.Formats.Schemas;
using ImRw.Streaming.Campaigns;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Health;
using ImRw.Streaming.Ingest;
using ImRw.Streaming.Kafka;
using ImRw.Streaming.Publishing;
using ImRw.Streaming.Scores;
using ImRw.Streaming.Sharing;
using ImRw.Streaming.Snapshots;
using ImRw.Streaming.Telemetry;
using ImRw.Streaming.Threading;
using ImRw.Streaming.Tracking;
using ImRw.Streaming.Webhooks;
using Microsoft.Extensions.Logging;

namespace ImRw.Streaming.Hosting;

/// <summary>
/// The one place that knows all the worker's parts: it hands each what it uses, starts them, and stops them in the order that
/// loses nothing.
/// </summary>
internal sealed class Pipeline(
    WorkerSettings settings,
    KafkaClients clients,
    CampaignCatalog campaigns,
    CampaignStore store,
    SeedBoard board,
    TrackerQueries queries,
    ScoreKeeper scores,
    Erasures erasures,
    WorkerStatus status,
    TrackerMetrics metrics,
    Timeouts timeouts,
    TimeProvider time,
    ILogger<TrackerWorker> log,
    IClusterLink? link = null,
    ClusterMetrics? clusterMetrics = null
)
{
    // Together these keep a shutdown under ten seconds even if Kafka and the disk both hang.
    private static readonly TimeSpan ReaderPatience = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan SnapshotPatience = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan GoodbyePatience = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan TeardownPatience = TimeSpan.FromSeconds(1);

    private readonly KafkaTeardown _teardown = new();
    private readonly ExpiryWatch _expiry = new(status.Troubles, time);

    /// <summary>Runs until cancelled or until a part fails, in which case it throws what the part threw.</summary>
    public async Task RunAsync(CancellationToken cancellation)
    {
        using StateDirectory? directory = settings.StateDirectory is { } path ? new StateDirectory(path, log) : null;
        using SchemaRegistry? registry = SchemaRegistry.Open(settings.Kafka);
        var brokers = new Brokers(clients);
        try
        {
            var startup = new Startup(settings, brokers, directory, status.Troubles, timeouts, time, log);
            (InfluenceTracker tracker, IReadOnlyList<TopicExtent> inputs) = await startup.RunAsync(cancellation);
            _ = startup.WarnOfCompactionAsync(cancellation);
            foreach ((string campaign, long sequence) in tracker.Sequences)
            {
                board.Reserve(campaign, sequence);
            }

            var warnings = new LogThrottle(time);
            tracker.OnWarning = warning =>
            {
                if (warnings.TryPass(out long skipped))
                {
                    log.EventDoubted(warning, skipped);
                }
            };
            erasures.Attach(tracker);
            InputPosition start = tracker.Position;
            TrackerShare? share = link is null ? null : new TrackerShare(tracker);
            using var loop = new TrackerLoop(tracker);
            metrics.Announce(settings.Kafka.InputNames);
            log.Reading(settings.Kafka.InputNames, settings.Kafka.BootstrapServers);
            await TrackAsync(loop, share, brokers, registry, directory, start, inputs, cancellation);
        }
        finally
        {
            queries.Attach(null, null);
            _teardown.Close(brokers);
            await _teardown.WaitAsync(TeardownPatience);
        }
    }

    private async Task TrackAsync(
        TrackerLoop loop,
        TrackerShare? share,
        Brokers brokers,
        SchemaRegistry? registry,
        StateDirectory? directory,
        InputPosition start,
        IReadOnlyList<TopicExtent> inputs,
        CancellationToken cancellation
    )
    {
        // Left undisposed: a thread that Kafka holds past the deadline may still look at its token.
        var running = new CancellationTokenSource();
        var draining = new CancellationTokenSource();

        KafkaSettings kafka = settings.Kafka;
        SchemaLookup? lookup = registry is null ? null : id => registry.FindPatiently(id, status.Troubles, timeouts.Retry, running.Token);
        var letterProducer = new OutputProducer(clients, _teardown, kafka.DeadLetterTopic, lingerMs: 2);
        var deadLetters = new DeadLetterWriter(
            letterProducer,
            new LetterScreen(erasures, new PossibleIds(lookup), status),
            status.Troubles,
            metrics,
            timeouts.Retry,
            time,
            log
        );
        var watcher = new BrokerWatcher(brokers, kafka.InputNames, [kafka.SeedsTopic, kafka.DeadLetterTopic], status, timeouts.Retry, time);
        var batches = new BatchQueue();
        var reader = new InputReader(
            clients,
            _teardown,
            watcher,
            new RecordIntake(kafka.InputNames, batches, metrics),
            status,
            settings.AcceptGap,
            log
        );

        var decoder = new BatchDecoder(
            kafka.Inputs,
            [.. kafka.Inputs.Select(input => DecoderOf(input, lookup, start))],
            batches,
            deadLetters,
            erasures,
            time,
            log
        );
        var applier = new BatchApplier(batches, status, metrics, kafka.Group, time, queries.Mirror.Note);
        void PassOn(InputBatch batch)
        {
            applier.Offer(batch);
            loop.Post(applier.ApplyNext);
        }

        ClusterMember? member = share is null
            ? null
            : new(link!, loop, share, applier, settings, status, clusterMetrics!, timeouts, time, log, running.Token);
        IWalkAccess walks = member?.Syncs ?? (IWalkAccess)loop;
        queries.Attach(loop, walks);

        var seedProducer = new OutputProducer(clients, _teardown, kafka.SeedsTopic, lingerMs: 0);
        var follower = new SeedFollower(clients, board, _teardown, log);
        var election = new Election(clients, status, directory?.InstanceId, log);
        var publisher = new Publisher(
            new Leadership(election, follower, board, store, brokers, kafka, status, timeouts, time),
            new RoundMaker(loop, walks, campaigns, board, follower, erasures, status, metrics, time),
            new RoundWriter(seedProducer, board, status.Troubles, metrics, time, log),
            status,
            settings.Interval
        );
        Snapshotter? snapshotter = directory is null
            ? null
            : new Snapshotter(loop, directory, deadLetters, board, erasures, status, metrics, time);

        campaigns.Changed += publisher.Wake;
        member?.Reports.Changed += publisher.Wake;
        Task staying = member?.StayAsync() ?? Task.Delay(Timeout.Infinite, running.Token);
        Task storing = store.RunAsync(new CampaignTopic(clients, brokers, _teardown, log), running.Token);
        Task reading = DedicatedThread.Run(() => reader.Run(start, inputs, running.Token));
        Task decoding = DedicatedThread.Run(() => decoder.Run(PassOn, running.Token));
        Task standing = DedicatedThread.Run(() => election.Run(publisher.Wake, running.Token));
        Task snapshotting = snapshotter?.RunAsync(settings.SnapshotInterval, running.Token) ?? Task.Delay(Timeout.Infinite, running.Token);
        Task writing = deadLetters.RunAsync(draining.Token);
        Task publishing = publisher.RunAsync(running.Token);
        Task[] parts =
        [
            loop.Completion,
            reading,
            decoding,
            standing,
            snapshotting,
            storing,
            DedicatedThread.Run(() => follower.Run(running.Token)),
            writing,
            watcher.RunAsync(running.Token),
            publishing,
            new OutputWatch(board, status, () => publisher.Stage, kafka.Group, settings.Interval, timeouts, time).RunAsync(running.Token),
            WatchExpiryAsync(loop, running.Token),
            WatchOutcomesAsync(loop, running.Token),
            new CampaignScrubber(store, campaigns, erasures, status, time).RunAsync(running.Token),
            scores.RunAsync(running.Token),
            .. kafka.ScoresTopic is { } topic
                ? [new ScorePublisher(topic, scores, clients, brokers, _teardown, settings, status, metrics).RunAsync(running.Token)]
                : Array.Empty<Task>(),
            .. new WebhookSenders(clients, brokers, _teardown, campaigns, erasures, status, metrics).Start(
                settings.Webhooks,
                running.Token
            ),
            staying,
            member?.WatchAsync() ?? staying,
            CatchUpAsync(loop, member, inputs, running.Token),
        ];
        await Task.WhenAny([.. parts, Task.Delay(Timeout.Infinite, cancellation)]);

        await running.CancelAsync();
        await Task.WhenAny(Task.WhenAll(reading, decoding, snapshotting, storing), Task.Delay(ReaderPatience, CancellationToken.None));
        await FinishAsync(loop, snapshotter, deadLetters);
        await draining.CancelAsync();
        await Task.WhenAny(Task.WhenAll(standing, staying), Task.Delay(GoodbyePatience, CancellationToken.None));

        // A producer must outlive its last call. Both parts end as soon as they are cancelled.
        await Task.WhenAny(Task.WhenAll(writing, publishing));
        _teardown.Close(letterProducer);
        _teardown.Close(seedProducer);
        if (parts.FirstOrDefault(part => part.Exception?.InnerException is not (null or OperationCanceledException)) is { } failed)
        {
            await failed;
        }
    }

    private RecordDecoder DecoderOf(InputTopic input, SchemaLookup? registry, InputPosition start) =>
        new(new EventRules(settings.Model), input.Mapping, input.Name, registry)
        {
            Content = start.Of(input.Name)?.Content ?? TopicContent.Unseen,
            OnWarning = warning => log.RecordsDoubted(input.Name, warning),
        };

    private async Task WatchExpiryAsync(TrackerLoop loop, CancellationToken cancellation)
    {
        using var timer = new PeriodicTimer(settings.Model.Expires ? TimeSpan.FromSeconds(1) : Timeout.InfiniteTimeSpan, time);
        while (await timer.WaitForNextTickAsync(cancellation))
        {
            await loop.RunAsync(_expiry.Look, cancellation);
        }
    }

    /// <summary>An outcome whose campaign is misspelt would otherwise count for nothing, unnoticed.</summary>
    private async Task WatchOutcomesAsync(TrackerLoop loop, CancellationToken cancellation)
    {
        HashSet<string> told = [];
        using var timer = new PeriodicTimer(timeouts.Retry * 5, time);
        while (await timer.WaitForNextTickAsync(cancellation))
        {
            IEnumerable<string> named = status.CaughtUp ? (await loop.RunAsync(tracker => tracker.CountOutcomes(), cancellation)).Keys : [];
            if (named.Where(name => !campaigns.Current.All.ContainsKey(name) && told.Add(name)).ToArray() is [_, ..] strays)
            {
                log.OutcomesUnused(SafeText.List(strays));
            }
        }
    }

    private async Task CatchUpAsync(
        TrackerLoop loop,
        ClusterMember? member,
        IReadOnlyList<TopicExtent> backlog,
        CancellationToken cancellation
    )
    {
        await store.RefreshAsync(cancellation);

        // A worker that is refused must not have stood for leader.
        await (member?.Reports.Admitted.WaitAsync(cancellation) ?? Task.CompletedTask);

        // A restored position counts only once the reader has checked it for gaps and passed it on.
        await Polling.UntilAsync(() => backlog.All(topic => topic.IsReachedBy(status.Progress.Position)), cancellation);
        if (!status.OverBudget)
        {
            await loop.RunAsync(tracker => tracker.Refresh(), cancellation);
            status.Walks = await loop.RunAsync(tracker => tracker.NetworkWalkCount, cancellation);
        }

        await loop.RunAsync(_expiry.NoteCaughtUp, cancellation);
        member?.Syncs.NoteReady();
        status.CaughtUp = true;
        Progress progress = status.Progress;
        log.CaughtUp(progress.Events, progress.Network.Users, progress.Network.Links, progress.Network.Activities);
        string?[] notes =
        [
            .. await loop.RunAsync(ModelSettings.Advice, cancellation),
            status.EventTimes.IsWide ? ModelSettings.Timeless(settings.Model) : null,
        ];
        foreach (string note in notes.OfType<string>())
        {
            log.Note(note);
        }

        await Task.Delay(Timeout.Infinite, cancellation);
    }

    private async Task FinishAsync(TrackerLoop loop, Snapshotter? snapshotter, DeadLetterWriter deadLetters)
    {
        using var patience = new CancellationTokenSource(SnapshotPatience);
        try
        {
            // A worker that refused to start must leave its snapshots as it found them. Asked after the batches still queued.
            bool started = await loop.RunAsync(_ => status.Progress.Position.Topics.Length > 0, patience.Token);
            await (started && snapshotter is not null ? snapshotter.TakeLastAsync(patience.Token) : deadLetters.FlushAsync(patience.Token));
        }
        catch (OperationCanceledException)
        {
            if (snapshotter is not null)
            {
                log.FinalSnapshotSkipped();
            }
        }
    }
}
