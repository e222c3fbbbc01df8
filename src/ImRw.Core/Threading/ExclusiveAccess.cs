namespace ImRw.Core.Threading;

/// <summary>
/// Turns two misuses that would corrupt the engine in silence into exceptions: calls that overlap, and going on after a change
/// that was cut short. It never waits.
/// </summary>
internal sealed class ExclusiveAccess
{
    private int _busy;

    /// <summary>Set around a change to the network, so that it stays set if the change throws.</summary>
    public bool HalfChanged { get; set; }

    /// <summary>Dispose of the result to leave.</summary>
    public Turn Enter()
    {
        if (Interlocked.Exchange(ref _busy, 1) != 0)
        {
            throw new InvalidOperationException("The tracker is in another call. Only one thread may use it at a time.");
        }

        if (HalfChanged)
        {
            Leave();
            throw new InvalidOperationException("An earlier call failed in the middle of an event. Load or build the tracker again.");
        }

        return new Turn(this);
    }

    private void Leave() => Volatile.Write(ref _busy, 0);

    public readonly struct Turn(ExclusiveAccess access) : IDisposable
    {
        public void Dispose() => access.Leave();
    }
}
