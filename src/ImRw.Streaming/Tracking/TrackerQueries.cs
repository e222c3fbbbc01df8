using ImRw.Core;
using ImRw.Streaming.Health;

namespace ImRw.Streaming.Tracking;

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

    /// <exception cref="TrackerUnavailableException">See there.</exception>
    public async Task<T> AskAsync<T>(Func<InfluenceTracker, T> query, CancellationToken cancellation)
    {
        try
        {
            if (Interlocked.Increment(ref _admitted) > MaxWaiting)
            {
                throw TrackerUnavailableException.TooManyWaiting();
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
    private async Task<T> RunAsync<T>(Func<InfluenceTracker, T> query)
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
            return Volatile.Read(ref _loop) is { } loop && status.IsReady
                ? await await loop.RunAsync(Answer, CancellationToken.None)
                : throw TrackerUnavailableException.NotReady(status.Failure);
        }
        catch (OperationCanceledException)
        {
            throw TrackerUnavailableException.NotReady(status.Failure);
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
