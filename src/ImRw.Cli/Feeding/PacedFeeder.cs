using ImRw.Client;
using ImRw.Streaming.Health;
using ImRw.Streaming.Threading;

namespace ImRw.Cli.Feeding;

/// <summary>
/// Keeps a feeder just ahead of a worker in the same process. The embedded broker drops a partition's oldest records beyond
/// 5 MiB, so at most two stretches of 2 MiB are ever unread, which is safe even if all go to one partition uncompressed.
/// </summary>
internal sealed class PacedFeeder(KafkaFeeder feeder, WorkerStatus worker, CancellationToken cancellation)
{
    private const long StretchBytes = 2 << 20;

    private IReadOnlyList<InputOffset> _previousStretch = [];
    private long _stretchStart;

    public void Send(in Utf8Event e)
    {
        feeder.Send(e);
        EndStretchIfFull();
    }

    public void Send(InfluenceEvent e)
    {
        feeder.Send(e);
        EndStretchIfFull();
    }

    private void EndStretchIfFull()
    {
        if (feeder.Bytes - _stretchStart >= StretchBytes)
        {
            IReadOnlyList<InputOffset> sent = feeder.Flush();
            Polling.UntilAsync(() => worker.Progress.Position.Behind(_previousStretch) == 0, cancellation).GetAwaiter().GetResult();
            _previousStretch = sent;
            _stretchStart = feeder.Bytes;
        }
    }
}
