using System.Collections.Concurrent;
using ImRw.Streaming.Snapshots;
using ImRw.Streaming.Threading;

namespace ImRw.Streaming.Tests.Snapshots;

public sealed class RelayStreamTests
{
    private readonly ConcurrentStack<byte[]> _freeBlocks = [];
    private readonly byte[] _content = new byte[(3 * RelayStream.BlockBytes) + 17];

    public RelayStreamTests() => new Random(1).NextBytes(_content);

    [Fact]
    public void Writing_never_waits_for_the_disk_and_what_is_written_over_comes_out_as_written_last()
    {
        using var relay = new RelayStream(_freeBlocks);
        relay.Write(_content);
        relay.Position = 2;
        relay.Write([7, 7]);
        relay.Seek(0, SeekOrigin.End);
        relay.Write([9]);
        relay.Flush();
        relay.Commit();
        relay.Abandon();
        var file = new MemoryStream();
        relay.DrainTo(file);
        Assert.Equal([.. _content[..2], 7, 7, .. _content[4..], 9], file.ToArray());
    }

    [Fact]
    public async Task A_disk_that_keeps_up_needs_one_block_and_the_file_is_not_done_until_it_is_committed()
    {
        using var relay = new RelayStream(_freeBlocks);
        var file = new MemoryStream();
        Task draining = DedicatedThread.Run(() => relay.DrainTo(file));
        foreach (byte[] piece in _content.Chunk(RelayStream.BlockBytes))
        {
            relay.Write(piece);
            relay.Flush();
            await Wait.Until(() => _freeBlocks.Count == 1, () => "the block to come back");
        }

        Assert.False(draining.IsCompleted);
        relay.Commit();
        await draining;
        Assert.Equal(_content, file.ToArray());
    }

    [Fact]
    public void An_abandoned_file_is_never_finished_and_holds_no_more_memory()
    {
        using var relay = new RelayStream(_freeBlocks);
        relay.Abandon();
        relay.Write(_content);
        relay.Flush();
        relay.Commit();
        Assert.Throws<OperationCanceledException>(() => relay.DrainTo(new MemoryStream()));
        Assert.Single(_freeBlocks);
    }
}
