using ImRw.Core;
using ImRw.Streaming.Health;

namespace ImRw.Streaming.Tracking;

/// <summary>
/// Lets questions run on the tracker's thread without starving ingest: one at a time, a few waiting, and after each a rest
/// three times as long, so that they take at most a quarter of the thread. Look-ups have a queue and a tenth of their own, so that a
/// page gets its names while a long question rests.
/// </summary>
internal sealed class TrackerQueries(WorkerStatus status, TimeProvider time) : IDisposable
{
    public const int MaxWaiting = 8;

    private readonly Share _questions = new(restFactor: 3, MaxWaiting);
    private readonly Share _lookUps = new(restFactor: 9, mostWaiting: 64);
    private IWalkAccess? _loop;
    private IWalkAccess? _walks;

    /// <summary>With nulls, questions are refused.</summary>
    public void Attach(TrackerLoop? loop, IWalkAccess? walks)
    {
        Volatile.Write(ref _loop, loop);
        Volatile.Write(ref _walks, walks);
    }

    /// <summary>For what needs the network and no walks.</summary>
    /// <exception cref="TrackerUnavailableException">See there.</exception>
    public Task<T> AskAsync<T>(Func<InfluenceTracker, T> query, CancellationToken cancellation) =>
        AdmitAsync(_questions, Volatile.Read(ref _loop), query, cancellation);

    /// <summary>For what selects or explains.</summary>
    /// <inheritdoc cref="AskAsync" path="/exception"/>
    public Task<T> AskWalksAsync<T>(Func<InfluenceTracker, T> query, CancellationToken cancellation) =>
        AdmitAsync(_questions, Volatile.Read(ref _walks), query, cancellation);

    /// <summary>For what only reads ids and profiles.</summary>
    /// <inheritdoc cref="AskAsync" path="/exception"/>
    public Task<T> LookUpAsync<T>(Func<InfluenceTracker, T> query, CancellationToken cancellation) =>
        AdmitAsync(_lookUps, Volatile.Read(ref _loop), query, cancellation);

    public void Dispose() => Attach(null, null);

    private async Task<T> AdmitAsync<T>(Share share, IWalkAccess? access, Func<InfluenceTracker, T> query, CancellationToken cancellation)
    {
        try
        {
            if (!share.Enter())
            {
                throw TrackerUnavailableException.TooManyWaiting();
            }

            await share.Turn.WaitAsync(cancellation);
            return await RunAsync(share, access, query);
        }
        finally
        {
            share.Leave();
        }
    }

    // Not cancellable: a caller who hangs up must not free the turn while their query still waits or runs.
    private async Task<T> RunAsync<T>(Share share, IWalkAccess? access, Func<InfluenceTracker, T> query)
    {
        TimeSpan took = default;

        // A question does not change the network, so one that fails is its asker's trouble and not the worker's.
        Task<T> Answer(InfluenceTracker tracker)
        {
            long started = time.GetTimestamp();
            try
            {
                return Task.FromResult(query(tracker));
            }
            catch (Exception failure)
            {
                return Task.FromException<T>(failure);
            }
            finally
            {
                took = time.GetElapsedTime(started);
            }
        }

        try
        {
            return access is not null && status.IsReady
                ? await await access.RunAsync(Answer, CancellationToken.None)
                : throw TrackerUnavailableException.NotReady(status.Failure);
        }
        catch (OperationCanceledException)
        {
            throw TrackerUnavailableException.NotReady(status.Failure);
        }
        finally
        {
            _ = share.RestAsync(took, time);
        }
    }

    private sealed class Share(int restFactor, int mostWaiting)
    {
        private int _admitted;

        public SemaphoreSlim Turn { get; } = new(1);

        /// <summary>Whether there is room. Either way, <see cref="Leave"/> must follow.</summary>
        public bool Enter() => Interlocked.Increment(ref _admitted) <= mostWaiting;

        public void Leave() => Interlocked.Decrement(ref _admitted);

        public async Task RestAsync(TimeSpan took, TimeProvider time)
        {
            await Task.Delay(TimeSpan.FromMilliseconds(Math.Ceiling(took.TotalMilliseconds * restFactor)), time);
            Turn.Release();
        }
    }
}
