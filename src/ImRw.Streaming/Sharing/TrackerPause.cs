using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using ImRw.Core;

namespace ImRw.Streaming.Sharing;

/// <summary>
/// One worker's part in a sync. From <see cref="Started"/> until <see cref="End"/>, the tracker's thread does only what is asked of it here,
/// so the network stands still. Whatever is asked afterwards is cancelled, and never answered from a later state.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "Calls may come after its end, and it holds nothing that needs disposing.")]
internal sealed class TrackerPause(string leader, long sync, TimeSpan lease)
{
    private readonly BlockingCollection<Action<InfluenceTracker>> _work = [];
    private readonly CancellationTokenSource _ended = new();
    private readonly TaskCompletionSource<InputPosition> _started = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public string Leader => leader;

    public long Sync => sync;

    public CancellationToken Ended => _ended.Token;

    /// <summary>Gives the position at which the tracker then stands.</summary>
    public Task<InputPosition> Started => _started.Task.WaitAsync(Ended);

    public void End() => _ended.Cancel();

    /// <summary>For the tracker's thread, which it keeps until the end.</summary>
    public void Serve(InfluenceTracker tracker)
    {
        try
        {
            _started.SetResult(tracker.Position);
            while (_work.TryTake(out Action<InfluenceTracker>? work, (int)lease.TotalMilliseconds, Ended))
            {
                work(tracker);
            }
        }
        catch (OperationCanceledException) when (Ended.IsCancellationRequested) { }
        finally
        {
            End();
        }
    }

    /// <summary>For what changes the network. If it fails, events may be lost, so the worker stops as it would for any batch.</summary>
    public async Task<T> ChangeAsync<T>(Func<InfluenceTracker, T> work)
    {
        var result = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        _work.Add(tracker => result.SetResult(work(tracker)));
        return await result.Task.WaitAsync(Ended);
    }

    /// <summary>For what does not. Its failure is its asker's.</summary>
    public async Task<T> AskAsync<T>(Func<InfluenceTracker, T> work) =>
        await await ChangeAsync(tracker =>
        {
            try
            {
                return Task.FromResult(work(tracker));
            }
            catch (Exception failure)
            {
                return Task.FromException<T>(failure);
            }
        });
}
