using System.Runtime.InteropServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Tests.Storage;

public sealed class ListPoolTests
{
    /// <summary>Large enough to be compacted in the most stretches, with some lists longer than a stretch and some empty.</summary>
    [Theory]
    [InlineData(int.MaxValue, 0)]
    [InlineData(700_000, 4)]
    public void Lists_stay_whole_while_a_large_pool_is_compacted_again_and_again(int mostUnits, int shift)
    {
        const int Lists = 5000;
        (var pool, var random, int compactions) = (new ListPool<long> { MostUnits = mostUnits }, new Random(1), 0);
        List<long>[] expected = [.. Enumerable.Range(0, Lists).Select(_ => new List<long>())];
        pool.EnsureLists(Lists);
        for (long value = 1; value <= 8_000_000; value++)
        {
            (long before, int list) = (pool.Bytes, random.Next(3) == 0 ? random.Next(2) : random.Next(Lists - 10));
            if (expected[list].Count > 0 && random.Next(8) == 0)
            {
                int slot = random.Next(expected[list].Count);
                pool.SwapRemove(list, slot);
                expected[list][slot] = expected[list][^1];
                expected[list].RemoveAt(expected[list].Count - 1);
            }
            else
            {
                pool.Append(list, value);
                expected[list].Add(value);
            }

            if (pool.Bytes != before)
            {
                compactions += before >= 32 << 20 ? 1 : 0;
                Assert.All(expected, (values, at) => Assert.True(pool[at].SequenceEqual(CollectionsMarshal.AsSpan(values))));
                Assert.Equal((0, 0), (pool.Extents[Lists - 1].Offset, pool.At(0, 0)));
            }
        }

        Assert.InRange(compactions, 2, 20);
        Assert.Equal(shift, pool.Shift);
    }

    [Fact]
    public void A_network_whose_lists_lie_in_larger_units_gives_the_same_seeds()
    {
        var stream = new RandomStream(300, 40) { Removals = 0.2 };
        InfluenceTracker[] trackers = [new(stream.Settings with { WalksPerUser = 8 }), new(stream.Settings with { WalksPerUser = 8 })];
        ListPool<int>[] pools = [trackers[1].Network.Graph.Choices.Pool, trackers[1].Network.Graph.Members.Pool];
        Array.ForEach(pools, pool => pool.MostUnits = 2000);
        foreach (TestEvent[] batch in stream.Take(12_000, 1).Chunk(1500))
        {
            Array.ForEach(batch, e => Array.ForEach(trackers, tracker => tracker.Apply(e.AsEvent)));
            Assert.Equal(trackers[0].Select(new Campaign()).Influence, trackers[1].Select(new Campaign()).Influence);
        }

        Assert.All(pools, pool => Assert.InRange(pool.Shift, 1, 4));
    }
}
