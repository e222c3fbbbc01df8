using ImRw.Streaming.Telemetry;

namespace ImRw.Streaming.Ingest;

/// <summary>Gathers the records that the merge lets go into batches, each with the position after it. For the polling thread.</summary>
internal sealed class RecordIntake(IReadOnlyList<string> inputs, BatchQueue queue, TrackerMetrics metrics)
{
    private readonly long[] _consumed = new long[inputs.Count];
    private InputBatch? _batch;

    /// <summary>After all that has been queued.</summary>
    public InputPosition Position { get; private set; } = InputPosition.Start;

    /// <summary>Queues the records that are due, as far as there are empty batches. If told to, it waits for the first of those.</summary>
    public void Drain(InputConsumer consumer, bool wait, long nowMs, CancellationToken cancellation)
    {
        consumer.Merge.Release(
            partition =>
            {
                if (_batch is { IsFull: true })
                {
                    Flush(consumer.Position, cancellation);
                }

                _batch ??= wait ? queue.TakeEmpty(cancellation) : queue.TryTakeEmpty();
                wait = false;
                if (_batch is null)
                {
                    return false;
                }

                _batch.Add(partition.Input, partition.Place.Partition, partition.Waiting);
                _consumed[partition.Input]++;
                return true;
            },
            nowMs
        );
        if (_batch is not null || consumer.PassedMarker)
        {
            consumer.PassedMarker = false;
            Flush(consumer.Position, cancellation);
        }
    }

    /// <summary>Queues what has been gathered, which may be nothing, as reaching up to this position.</summary>
    public void Flush(InputPosition position, CancellationToken cancellation)
    {
        _batch ??= queue.TakeEmpty(cancellation);
        for (int input = 0; input < _consumed.Length; input++)
        {
            metrics.Consumed(inputs[input], _consumed[input]);
            _consumed[input] = 0;
        }

        _batch.Position = Position = position;
        queue.Submit(_batch);
        _batch = null;
    }

    /// <summary>Tells the next stage that there will be no more.</summary>
    public void Complete() => queue.Complete();
}
