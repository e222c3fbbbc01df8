namespace ImRw.Streaming;

/// <summary>The worker has no current answer to give. Unless it has failed, ask again a little later.</summary>
public sealed class TrackerUnavailableException : TrackerException
{
    private TrackerUnavailableException(string message, bool busy, Exception? failure = null)
        : base(message, failure) => Busy = busy;

    /// <summary>True if too many questions are waiting; otherwise the worker is not ready, or has failed.</summary>
    public bool Busy { get; }

    internal static TrackerUnavailableException TooManyWaiting() => new("Too many questions are waiting for the tracker.", busy: true);

    internal static TrackerUnavailableException Because(string reason) => new(reason, busy: false);

    internal static TrackerUnavailableException NotReady(Exception? failure) =>
        new(
            failure is null
                ? "The tracker is catching up, stopping or over its memory budget."
                : "The tracker has stopped after a failure.",
            busy: false,
            failure
        );
}
