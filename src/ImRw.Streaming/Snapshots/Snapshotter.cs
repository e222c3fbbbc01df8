using System.Diagnostics;
using ImRw.Streaming.Hosting;
using ImRw.Streaming.Ingest;
using ImRw.Streaming.Publishing;
using ImRw.Streaming.Telemetry;
using ImRw.Streaming.Tracking;

namespace ImRw.Streaming.Snapshots;

/// <summary>
/// Takes snapshots. Only the copy into memory runs on the tracker's thread; the checksum and the disk do not hold up ingest.
/// </summary>
internal sealed class Snapshotter(WorkerContext worker, StateDirectory directory, DeadLetterWriter deadLetters, SeedBoard board)
{
    private readonly SnapshotWriter _copy = new();
    private Task _writing = Task.CompletedTask;
    private (InputPosition? Position, object? Sequences, int Copies) _written;

    public async Task RunAsync(CancellationToken cancellation)
    {
        worker.Status.SnapshotCurrentAtMs = worker.Time.GetUtcNow().ToUnixTimeMilliseconds();
        using var timer = new PeriodicTimer(worker.Settings.SnapshotInterval, worker.Time);
        while (await timer.WaitForNextTickAsync(cancellation))
        {
            await TakeAsync(cancellation);
        }
    }

    /// <summary>Does nothing once both kept files hold the present state: only then is an erased id gone from both.</summary>
    public async Task TakeAsync(CancellationToken cancellation)
    {
        // A cancelled snapshot's write may still be using the copy.
        await Task.WhenAny(_writing).WaitAsync(cancellation);
        long nowMs = worker.Time.GetUtcNow().ToUnixTimeMilliseconds();
        if (
            _written.Copies < 2
            || !ReferenceEquals(_written.Position, worker.Status.Progress.Position)
            || _written.Sequences != board.Sequences
        )
        {
            using Activity? activity = TrackerTracing.StartSnapshot();
            WorkerState state = await worker.Loop.RunAsync(Copy, cancellation);

            // Every record that the copy has passed was handed to the dead letters before its batch was applied.
            await deadLetters.FlushAsync(cancellation);
            try
            {
                await (_writing = DedicatedThread.Run(() => directory.Write(_copy))).WaitAsync(cancellation);
            }
            catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
            {
                // The last is how .NET reports a limit on file size.
                activity?.SetStatus(ActivityStatusCode.Error);
                worker.Status.Track(
                    Trouble.Snapshots,
                    $"Cannot write a snapshot: {failure.Message.TrimEnd('.')}. Tracking goes on; "
                        + "a restart would read on from an older one.",
                    worker.Log
                );
                return;
            }

            _written = (state.Position, state.Sequences, ReferenceEquals(_written.Position, state.Position) ? _written.Copies + 1 : 1);
        }

        worker.Status.SnapshotCurrentAtMs = nowMs;
        worker.Status.Track(Trouble.Snapshots, null, worker.Log);
    }

    private WorkerState Copy(Tracker tracker)
    {
        long started = worker.Time.GetTimestamp();
        var state = new WorkerState(tracker.Network, tracker.Position, board.Sequences);
        SnapshotCodec.Write(_copy, state);
        worker.Metrics.SnapshotCopied(worker.Time.GetElapsedTime(started));
        return state;
    }
}
