using System.Runtime.InteropServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Tests.Storage;

public sealed class ListPoolTests
{
    /// <summary>Large enough to be compacted in the most stretches, with some lists longer than a stretch and some empty.</summary>
    [Fact]
    public void Lists_stay_whole_while_a_large_pool_is_compacted_again_and_again()
    {
        const int Lists = 5000;
        (var pool, var random, int compactions) = (new ListPool<long>(), new Random(1), 0);
        List<long>[] expected = [.. Enumerable.Range(0, Lists).Select(_ => new List<long>())];
        pool.EnsureLists(Lists);
        for (long value = 1; value <= 8_000_000; value++)
        {
            (long[] before, int list) = (pool.Values, random.Next(3) == 0 ? random.Next(2) : random.Next(Lists - 10));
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

            if (pool.Values != before)
            {
                compactions += Arrays.Bytes(before) >= 32 << 20 ? 1 : 0;
                Assert.All(expected, (values, at) => Assert.True(pool[at].SequenceEqual(CollectionsMarshal.AsSpan(values))));
                Assert.Equal((0, 0), (pool.Extents[Lists - 1].Offset, pool.Values[0]));
            }
        }

        Assert.InRange(compactions, 2, 20);
    }
}
