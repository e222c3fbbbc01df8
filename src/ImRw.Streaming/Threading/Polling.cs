namespace ImRw.Streaming.Threading;

/// <summary>For rare waits on state that another thread advances often, where signalling would tax that thread's hot path.</summary>
internal static class Polling
{
    public static async Task UntilAsync(Func<bool> condition, CancellationToken cancellation)
    {
        while (!condition())
        {
            await Task.Delay(5, cancellation);
        }
    }
}
