namespace ImRw.Streaming;

/// <summary>A failure whose message names the cause and the way out, and so needs no stack trace.</summary>
internal class TrackerException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>The user asked for something impossible, or gave input that cannot be read.</summary>
internal sealed class UsageException(string message, Exception? cause = null) : TrackerException(message, cause);
