using System.Collections.Concurrent;
using ImRw.Streaming.Threading;

namespace ImRw.Streaming.Kafka;

/// <summary>Closes clients on threads of their own, because closing one can hang for minutes while the broker is down.</summary>
internal sealed class KafkaTeardown
{
    private readonly ConcurrentDictionary<Task, bool> _closing = new();

    public void Close(IDisposable client)
    {
        Task closing = DedicatedThread.Run(client.Dispose);
        _closing[closing] = true;
        _ = closing.ContinueWith(done => _closing.TryRemove(done, out _), TaskScheduler.Default);
    }

    /// <summary>Waits for the clients so far, but no longer than this.</summary>
    public Task WaitAsync(TimeSpan patience) => Task.WhenAny(Task.WhenAll(_closing.Keys), Task.Delay(patience));
}
