namespace ImRw.Streaming.Tracking;

/// <summary>The query was not run: the tracker is not caught up or, if <see cref="Busy"/>, too many others are waiting.</summary>
internal sealed class QueryRefusedException(bool busy) : Exception
{
    public bool Busy => busy;
}

/// <summary>
/// Lets questions run on the tracker's thread without starving ingest: one at a time, a few waiting, and after each a rest
/// three times as long, so that they take at most a quarter of the thread.
/// </summary>
internal sealed class TrackerQueries(WorkerStatus status, TimeProvider time) : IDisposable
{
    public const int MaxWaiting = 8;
    private const int RestFactor = 3;

    private readonly SemaphoreSlim _turn = new(1);
    private TrackerLoop? _loop;
    private int _admitted;

    public void Attach(TrackerLoop? loop) => Volatile.Write(ref _loop, loop);

    /// <exception cref="QueryRefusedException">See there.</exception>
    public async Task<T> AskAsync<T>(Func<Tracker, T> query, CancellationToken cancellation)
    {
        try
        {
            if (Interlocked.Increment(ref _admitted) > MaxWaiting)
            {
                throw new QueryRefusedException(busy: true);
            }

            await _turn.WaitAsync(cancellation);
            return await RunAsync(query);
        }
        finally
        {
            Interlocked.Decrement(ref _admitted);
        }
    }

    public void Dispose() => Attach(null);

    // Not cancellable: a caller who hangs up must not free the turn while their query still waits or runs.
    private async Task<T> RunAsync<T>(Func<Tracker, T> query)
    {
        TimeSpan took = default;
        try
        {
            TrackerLoop loop =
                Volatile.Read(ref _loop) is { } attached && status.CaughtUp && !status.OverBudget
                    ? attached
                    : throw new QueryRefusedException(busy: false);
            return await loop.RunAsync(
                tracker =>
                {
                    long started = time.GetTimestamp();
                    T answer = query(tracker);
                    took = time.GetElapsedTime(started);
                    return answer;
                },
                CancellationToken.None
            );
        }
        catch (OperationCanceledException)
        {
            throw new QueryRefusedException(busy: false);
        }
        finally
        {
            _ = RestAsync(took * RestFactor);
        }
    }

    private async Task RestAsync(TimeSpan rest)
    {
        await Task.Delay(TimeSpan.FromMilliseconds(Math.Ceiling(rest.TotalMilliseconds)), time);
        _turn.Release();
    }
}
