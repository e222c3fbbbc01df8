using System.Threading.Channels;

namespace ImRw.Streaming.Ingest;

/// <summary>
/// The batches between the stages. There is a fixed number of them, so when decoding or the tracker falls behind, the reader
/// waits for an empty one and the backlog stays in Kafka.
/// </summary>
internal sealed class BatchQueue
{
    private const int Batches = 8;

    // All that ever waits here is a blocked thread, which can be woken without a detour through the thread pool.
    private static readonly BoundedChannelOptions Options = new(Batches) { AllowSynchronousContinuations = true };

    private readonly Channel<InputBatch> _empty = Channel.CreateBounded<InputBatch>(Options);
    private readonly Channel<InputBatch> _polled = Channel.CreateBounded<InputBatch>(Options);

    public BatchQueue()
    {
        for (int count = 0; count < Batches; count++)
        {
            Return(new InputBatch());
        }
    }

    /// <summary>Blocks while all batches are in use.</summary>
    public InputBatch TakeEmpty(CancellationToken cancellation) => Take(_empty, cancellation)!;

    /// <summary>Null while all batches are in use.</summary>
    public InputBatch? TryTakeEmpty() => _empty.Reader.TryRead(out InputBatch? batch) ? batch : null;

    public void Submit(InputBatch batch) => _polled.Writer.TryWrite(batch);

    /// <summary>Says that no more will be submitted.</summary>
    public void Complete() => _polled.Writer.TryComplete();

    /// <summary>Blocks until there is a batch to decode; null when there will be no more.</summary>
    public InputBatch? TakePolled() => Take(_polled, CancellationToken.None);

    public void Return(InputBatch batch)
    {
        batch.Clear();
        _empty.Writer.TryWrite(batch);
    }

    private static InputBatch? Take(Channel<InputBatch> channel, CancellationToken cancellation)
    {
        InputBatch? batch;
        while (!channel.Reader.TryRead(out batch) && channel.Reader.WaitToReadAsync(cancellation).AsTask().GetAwaiter().GetResult()) { }

        return batch;
    }
}
