using System.Collections.Concurrent;
using ImRw.Core;
using ImRw.Streaming.Threading;

namespace ImRw.Streaming.Tracking;

/// <summary>
/// The one thread that touches the tracker. Work runs in the order posted, so every result comes from a state between two
/// batches. The queue is bounded by those who post: a fixed pool of batches, and callers who each await their one request.
/// </summary>
internal sealed class TrackerLoop : IWalkAccess, IDisposable
{
    private readonly BlockingCollection<Action<InfluenceTracker>> _work = [];
    private readonly CancellationTokenSource _ended = new();
    private readonly CancellationToken _endedToken;

    public TrackerLoop(InfluenceTracker tracker)
    {
        _endedToken = _ended.Token;
        Completion = DedicatedThread.Run(() => Run(tracker));
    }

    /// <summary>
    /// Faults if any work threw. The tracker may then be half changed, so nothing more runs on it, a snapshot least of all.
    /// </summary>
    public Task Completion { get; }

    public string Division => "";

    /// <exception cref="OperationCanceledException">The loop has ended.</exception>
    public void Post(Action<InfluenceTracker> work)
    {
        try
        {
            _work.Add(work, _endedToken);
        }
        catch (InvalidOperationException)
        {
            throw new OperationCanceledException("The tracker has stopped.");
        }
    }

    public async Task<T> RunAsync<T>(Func<InfluenceTracker, T> work, CancellationToken cancellation)
    {
        var result = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        using CancellationTokenRegistration ending = _endedToken.Register(() => result.TrySetCanceled(_endedToken));
        Post(tracker => result.TrySetResult(work(tracker)));
        return await result.Task.WaitAsync(cancellation);
    }

    public Task RunAsync(Action<InfluenceTracker> work, CancellationToken cancellation) =>
        RunAsync(
            tracker =>
            {
                work(tracker);
                return true;
            },
            cancellation
        );

    /// <summary>Lets the thread finish what was posted, and end.</summary>
    public void Dispose() => _work.CompleteAdding();

    private void Run(InfluenceTracker tracker)
    {
        try
        {
            foreach (Action<InfluenceTracker> work in _work.GetConsumingEnumerable())
            {
                work(tracker);
            }
        }
        finally
        {
            _ended.Cancel();
        }
    }
}
