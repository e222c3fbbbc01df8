namespace ImRw;

/// <summary>A failure whose message names the cause and the way out, and so needs no stack trace.</summary>
public class TrackerException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>The caller asked for something impossible, or gave input that cannot be read.</summary>
public sealed class UsageException(string message, Exception? cause = null) : TrackerException(message, cause)
{
    /// <summary>Throws all the faults as one sentence. Nulls are none.</summary>
    internal static void ThrowIfAny(IEnumerable<string?> faults)
    {
        if (string.Join("; ", faults.OfType<string>()) is { Length: > 0 } all)
        {
            throw new UsageException($"{all}.");
        }
    }
}
