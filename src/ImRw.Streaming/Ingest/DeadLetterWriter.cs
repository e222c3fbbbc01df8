using System.Threading.Channels;
using ImRw.Streaming.Health;
using ImRw.Streaming.Kafka;
using ImRw.Streaming.Telemetry;
using ImRw.Streaming.Threading;
using Microsoft.Extensions.Logging;

namespace ImRw.Streaming.Ingest;

/// <summary>
/// Writes dead letters, trying until Kafka has them. While it cannot, the queue fills and ingest waits: nothing is dropped.
/// </summary>
internal sealed class DeadLetterWriter(
    OutputProducer producer,
    LetterScreen screen,
    Troubles troubles,
    TrackerMetrics metrics,
    TimeSpan retryPause,
    TimeProvider time,
    ILogger log
)
{
    private const int QueueLength = 128;

    private readonly Channel<DeadLetter> _queue = Channel.CreateBounded<DeadLetter>(QueueLength);
    private readonly LogThrottle _throttle = new(time);
    private long _accepted;
    private long _written;
    private long _awaited;

    /// <summary>Blocks while the queue is full. For the decoding thread.</summary>
    public void Send(DeadLetter letter, CancellationToken cancellation)
    {
        if (!_queue.Writer.TryWrite(letter))
        {
            _queue.Writer.WriteAsync(letter, cancellation).AsTask().GetAwaiter().GetResult();
        }

        Interlocked.Increment(ref _accepted);
    }

    /// <summary>Completes when Kafka has every letter sent before this call.</summary>
    public Task FlushAsync(CancellationToken cancellation)
    {
        long accepted = Interlocked.Read(ref _accepted);
        Interlocked.Exchange(ref _awaited, accepted);
        return Polling.UntilAsync(() => Interlocked.Read(ref _written) >= accepted, cancellation);
    }

    public async Task RunAsync(CancellationToken cancellation)
    {
        while (await _queue.Reader.WaitToReadAsync(cancellation))
        {
            // While a backlog is read, letters wait for its erasures, unless that would hold something up.
            await Polling.UntilAsync(
                () => screen.KnowsAll || _queue.Reader.Count >= QueueLength || Interlocked.Read(ref _awaited) > _written,
                cancellation
            );
            var letters = new List<DeadLetter>();
            while (letters.Count < QueueLength && _queue.Reader.TryRead(out DeadLetter? letter))
            {
                letter = screen.Pass(letter);
                letters.Add(letter);
                if (_throttle.TryPass(out long skipped))
                {
                    log.RecordRefused(letter.Origin.Topic, letter.Origin.Partition, letter.Origin.Offset, letter.Reason, skipped);
                }
            }

            await WriteAsync(letters, cancellation);
            letters.ForEach(letter => metrics.DeadLettered(letter.Origin.Topic));
            Interlocked.Add(ref _written, letters.Count);
        }
    }

    private async Task WriteAsync(List<DeadLetter> letters, CancellationToken cancellation)
    {
        while (letters.Count > 0)
        {
            SendFailure?[] failures = await producer.SendAsync([.. letters.Select(letter => letter.ToMessage())], cancellation);

            SendFailure? failure = letters
                .Zip(failures)
                .FirstOrDefault(sent => sent.Second is { } failed && (!failed.IsTooLarge || sent.First.Content != LetterContent.Whole))
                .Second;
            letters =
            [
                .. letters
                    .Zip(failures)
                    .Where(sent => sent.Second is not null)
                    .Select(sent =>
                        sent is { First.Content: LetterContent.Whole, Second: { IsTooLarge: true, WasAlone: true } }
                            ? sent.First with
                            {
                                Content = LetterContent.Truncated,
                            }
                            : sent.First
                    ),
            ];
            troubles.Track(
                Trouble.DeadLetters,
                failure is null ? null : $"Cannot write to {producer.Topic}: {failure.Reason}. Snapshots, and soon ingest, wait for it."
            );
            if (failure is not null)
            {
                await Task.Delay(retryPause, time, cancellation);
            }
        }
    }
}
