using Confluent.Kafka;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Health;

namespace ImRw.Streaming.Campaigns;

/// <summary>What a writer wants of a campaign, having seen the present ones.</summary>
/// <param name="After">The version to replace; null to create.</param>
/// <param name="Options">Null to remove.</param>
internal sealed record CampaignWish(string? After, Campaign? Options);

/// <summary>
/// Keeps the catalog in step with the campaigns topic, and writes changes to it. Thread-safe, and the same on every worker.
/// </summary>
internal sealed class CampaignStore(CampaignCatalog catalog, WorkerStatus status, Timeouts timeouts, TimeProvider time) : IDisposable
{
    /// <summary>Each is selected for in every round.</summary>
    public const int MostCampaigns = 200;

    private const int MostTries = 8;
    private const int FailuresBorne = 3;

    private static readonly TimeSpan IntervalWhenRefused = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan RefreshPatience = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan WritePatience = TimeSpan.FromSeconds(25);

    private readonly SemaphoreSlim _turn = new(1);
    private readonly TaskCompletionSource _loaded = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private CampaignTopic? _topic;
    private CancellationToken _running;

    /// <summary>Follows the topic until cancelled, and then disposes of it.</summary>
    public async Task RunAsync(CampaignTopic topic, CancellationToken cancellation)
    {
        _running = cancellation;
        Volatile.Write(ref _topic, topic);
        try
        {
            for (int failures = 0; ;)
            {
                try
                {
                    await InTurnAsync(ReadAsync, cancellation);
                    failures = 0;
                    status.Troubles.Track(Trouble.StoredCampaigns, topic.Doubt);
                }
                catch (KafkaException failure)
                {
                    // An outage is the broker watcher's to report, and an unused topic is nobody's.
                    if (++failures > FailuresBorne && topic.Exists && !status.Troubles.Has(Trouble.Kafka))
                    {
                        status.Troubles.Track(Trouble.StoredCampaigns, $"{topic.Explain(failure)} The stored campaigns stay as they were.");
                    }
                }

                await Task.Delay(topic.Refusal is null ? timeouts.Retry : IntervalWhenRefused, time, cancellation);
            }
        }
        finally
        {
            await _turn.WaitAsync(CancellationToken.None);
            Volatile.Write(ref _topic, null);
            topic.Dispose();
            _turn.Release();
        }
    }

    /// <summary>Waits briefly for the topic's first reading, before which the catalog lacks the stored campaigns.</summary>
    /// <exception cref="TrackerUnavailableException">It has not been read yet.</exception>
    public async Task AwaitLoadedAsync(CancellationToken cancellation)
    {
        try
        {
            await _loaded.Task.WaitAsync(RefreshPatience, cancellation);
        }
        catch (TimeoutException)
        {
            throw TrackerUnavailableException.Because("This worker has not read the stored campaigns yet.");
        }
    }

    /// <summary>Takes in what any worker has stored by now. If Kafka is slow to tell, the catalog stays as it is.</summary>
    public async Task RefreshAsync(CancellationToken cancellation)
    {
        if (Volatile.Read(ref _topic) is not { Refusal: null } || status.Troubles.Has(Trouble.Kafka))
        {
            return;
        }

        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        patience.CancelAfter(RefreshPatience);
        await ((Task)InTurnAsync(ReadAsync, patience.Token)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        cancellation.ThrowIfCancellationRequested();
    }

    /// <summary>
    /// Changes a campaign. <paramref name="decide"/> may throw to refuse, and is asked again if another writer came first.
    /// </summary>
    /// <returns>The change, which has taken effect.</returns>
    /// <exception cref="TrackerUnavailableException">It could not be stored, or it is not known whether it was.</exception>
    public async Task<CampaignChange> WriteAsync(
        string name,
        Func<CampaignList, CampaignWish> decide,
        string by,
        CancellationToken cancellation
    )
    {
        bool sent = false;
        async Task<CampaignChange> TryAsync(CampaignTopic topic, CancellationToken token)
        {
            await ReadAsync(topic, token);
            for (int tries = 0; tries < MostTries; tries++)
            {
                CampaignWish wish = decide(catalog.Current);
                var change = CampaignChange.New(name, wish.After, wish.Options, by, time.GetUtcNow().UtcDateTime);
                await topic.PrepareAsync(token);
                sent = true;
                if (await topic.AppendAsync(change, token) is { } failure)
                {
                    sent = failure.MayBeStored;
                    throw failure.IsTooLarge
                        ? new UsageException(
                            $"The campaign is larger than {topic.Name} takes. Name fewer users, or raise that topic's max.message.bytes."
                        )
                        : new TrackerException($"Cannot write to {topic.Name}: {failure.Reason}.");
                }

                while (!(await ReadAsync(topic, token)).HasSeen(change.Id))
                {
                    await Task.Delay(50, token);
                }

                sent = false;
                if (topic.Ledger.TookEffect(change))
                {
                    return change;
                }
            }

            throw new TrackerException("Other writers kept coming first.");
        }

        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        patience.CancelAfter(WritePatience);
        try
        {
            return await InTurnAsync(TryAsync, patience.Token);
        }
        catch (Exception failure)
            when (failure
                    is KafkaException
                        or OperationCanceledException
                        or TrackerException
                        and not (UsageException or TrackerUnavailableException)
                && !cancellation.IsCancellationRequested
            )
        {
            string cause = failure is TrackerException ? failure.Message : "Kafka did not answer in time, or this worker is stopping.";
            throw TrackerUnavailableException.Because(
                $"{cause} {(sent ? "The change may have been stored all the same: read the campaign to see." : "Nothing was changed.")}"
            );
        }
    }

    /// <inheritdoc cref="CampaignTopic.DeleteHistoryAsync"/>
    public Task DeleteHistoryAsync(Func<string, bool> isErased, CancellationToken cancellation) =>
        InTurnAsync((topic, token) => topic.DeleteHistoryAsync(isErased, token), cancellation);

    public void Dispose() => Volatile.Write(ref _topic, null);

    private async Task<T> InTurnAsync<T>(Func<CampaignTopic, CancellationToken, Task<T>> work, CancellationToken cancellation)
    {
        await _turn.WaitAsync(cancellation);
        try
        {
            CampaignTopic topic = Volatile.Read(ref _topic) ?? throw TrackerUnavailableException.NotReady(status.Failure);
            using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, _running);
            return await work(topic, either.Token);
        }
        finally
        {
            _turn.Release();
        }
    }

    /// <summary>The catalog never gets a state from the middle of the topic, which would bring back what has since been changed.</summary>
    private async Task<CampaignLedger> ReadAsync(CampaignTopic topic, CancellationToken cancellation)
    {
        await topic.ReadAsync(cancellation);
        catalog.Take(topic.Ledger);
        _loaded.TrySetResult();
        return topic.Ledger;
    }

    /// <summary>Another worker may just have stored a campaign of this name, unless it is configured here.</summary>
    public Task RefreshForAsync(string name, CancellationToken cancellation) =>
        catalog.Current.Configured.ContainsKey(name) ? Task.CompletedTask : RefreshAsync(cancellation);
}
