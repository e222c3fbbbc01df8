using ImRw.Formats.Records;
using ImRw.Streaming.Health;
using ImRw.Streaming.Tracking;

namespace ImRw.Streaming.Ingest;

/// <summary>Keeps erased users out of dead letters. For the task that writes those.</summary>
internal sealed class LetterScreen(Erasures erasures, PossibleIds ids, WorkerStatus status)
{
    /// <summary>False while the backlog may still hold the erasure of someone whom a letter names.</summary>
    public bool KnowsAll => status.CaughtUp;

    public DeadLetter Pass(DeadLetter letter) =>
        letter
            .Headers.Select(header => (byte[]?)header.GetValueBytes())
            .Prepend(letter.Value)
            .Prepend(letter.Key)
            .OfType<byte[]>()
            .SelectMany(ids.In)
            .Any(erasures.Has)
            ? letter.Withheld()
            : letter;
}
