using System.Collections.Concurrent;
using System.Diagnostics;
using ImRw.Core;
using ImRw.Streaming.Health;
using ImRw.Streaming.Ingest;
using ImRw.Streaming.Publishing;
using ImRw.Streaming.Telemetry;
using ImRw.Streaming.Threading;
using ImRw.Streaming.Tracking;

namespace ImRw.Streaming.Snapshots;

/// <summary>
/// Takes snapshots. The tracker's thread only copies the state into memory, from where another writes it meanwhile; the disk does not
/// hold up ingest.
/// </summary>
internal sealed class Snapshotter(
    TrackerLoop loop,
    StateDirectory directory,
    DeadLetterWriter deadLetters,
    SeedBoard board,
    Erasures erasures,
    WorkerStatus status,
    TrackerMetrics metrics,
    TimeProvider time
)
{
    private readonly ConcurrentStack<byte[]> _freeBlocks = [];
    private Task _writing = Task.CompletedTask;

    // How many of this process's erasures the two kept files reflect, at least.
    private (long Older, long Newer) _erasuresKept;
    private (InputPosition? Position, object? Sequences, int Copies) _written;

    public async Task RunAsync(TimeSpan interval, CancellationToken cancellation)
    {
        status.SnapshotCurrentAtMs = time.GetUtcNow().ToUnixTimeMilliseconds();
        using var timer = new PeriodicTimer(interval, time);
        while (await timer.WaitForNextTickAsync(cancellation))
        {
            await TakeAsync(cancellation);
        }
    }

    /// <summary>For a shutdown. It takes a second one if the older file would otherwise still name an erased user.</summary>
    public async Task TakeLastAsync(CancellationToken cancellation)
    {
        await TakeAsync(cancellation);
        if (_erasuresKept.Older < erasures.Count)
        {
            await TakeAsync(cancellation);
        }
    }

    /// <summary>Does nothing once both kept files hold the present state: only then is an erased id gone from both.</summary>
    public async Task TakeAsync(CancellationToken cancellation)
    {
        // A cancelled snapshot's write may still have the temporary file.
        await Task.WhenAny(_writing).WaitAsync(cancellation);
        long nowMs = time.GetUtcNow().ToUnixTimeMilliseconds();
        if (_written.Copies < 2 || !ReferenceEquals(_written.Position, status.Progress.Position) || _written.Sequences != board.Sequences)
        {
            using Activity? activity = TrackerTracing.StartSnapshot();
            long erased = erasures.Count;
            (InputPosition position, object sequences) = await StartWritingAsync(cancellation);
            try
            {
                await _writing.WaitAsync(cancellation);
            }
            catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
            {
                // The last is how .NET reports a limit on file size.
                activity?.SetStatus(ActivityStatusCode.Error);
                status.Troubles.Track(
                    Trouble.Snapshots,
                    $"Cannot write a snapshot: {failure.Message.TrimEnd('.')}. Tracking goes on; "
                        + "a restart would read on from an older one."
                );
                return;
            }

            _erasuresKept = (_erasuresKept.Newer, erased);
            _written = (position, sequences, ReferenceEquals(_written.Position, position) ? _written.Copies + 1 : 1);
        }

        status.SnapshotCurrentAtMs = nowMs;
        status.Troubles.Track(Trouble.Snapshots, null);
    }

    /// <summary>Returns once the file may take its name.</summary>
    private async Task<(InputPosition, object Sequences)> StartWritingAsync(CancellationToken cancellation)
    {
        var relay = new RelayStream(_freeBlocks);
        _writing = DedicatedThread.Run(() => Write(relay));
        try
        {
            (InputPosition, object) copied = await loop.RunAsync(tracker => Copy(tracker, relay), cancellation);

            // Every record that the copy has passed was handed to the dead letters before its batch was applied.
            await deadLetters.FlushAsync(cancellation);
            relay.Commit();
            return copied;
        }
        finally
        {
            relay.Abandon();
        }
    }

    private void Write(RelayStream relay)
    {
        try
        {
            directory.Write(relay.DrainTo);
        }
        finally
        {
            relay.Abandon();
        }
    }

    private (InputPosition, object Sequences) Copy(InfluenceTracker tracker, RelayStream relay)
    {
        long started = time.GetTimestamp();
        IReadOnlyDictionary<string, long> sequences = board.Sequences;
        tracker.Sequences = sequences;
        tracker.Save(relay);
        relay.Flush();
        metrics.SnapshotCopied(time.GetElapsedTime(started));
        return (tracker.Position, sequences);
    }
}
