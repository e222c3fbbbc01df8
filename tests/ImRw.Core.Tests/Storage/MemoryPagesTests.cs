using ImRw.Core.Storage;

namespace ImRw.Core.Tests.Storage;

public sealed class MemoryPagesTests
{
    [Fact]
    public void Releasing_an_array_drops_its_pages_and_leaves_its_neighbours_whole()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Pages are only released on Linux.");
        byte[][] arrays = [.. Enumerable.Range(0, 21).Select(index => MemoryPages.Allocate<byte>(1_000_003 + (index * 777)))];
        Array.ForEach(arrays, array => Array.Fill(array, (byte)7));
        foreach (byte[] released in arrays.Where((_, index) => index % 2 == 1))
        {
            MemoryPages.Release(released);
        }

        GC.Collect();
        Assert.All(
            arrays,
            (array, index) =>
            {
                Assert.Equal(1_000_003 + (index * 777), array.Length);
                (int least, int most) = index % 2 == 1 ? (0, 2 * Environment.SystemPageSize) : (array.Length, array.Length);
                Assert.InRange(array.AsSpan().Count((byte)7), least, most);
            }
        );
    }

    [Fact]
    public void A_grown_table_keeps_its_elements_and_the_new_ones_are_clear()
    {
        int[] table = [];
        for (int length = 1000; length < 4_000_000; length *= 2)
        {
            int before = table.Length;
            Arrays.EnsureTable(ref table, length);
            Assert.Equal((before, table.Length - before), (table.AsSpan(0, before).Count(-1), table.AsSpan(before).Count(0)));
            Array.Fill(table, -1);
            GC.Collect();
        }
    }
}
