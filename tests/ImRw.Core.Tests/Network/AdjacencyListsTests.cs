using ImRw.Core.Network;

namespace ImRw.Core.Tests.Network;

public sealed class AdjacencyListsTests
{
    [Fact]
    public void The_notes_of_a_flood_are_given_up_once_changes_are_few_again()
    {
        const int Lists = 100_000;
        var lists = new AdjacencyLists();
        lists.EnsureLists(Lists);
        lists.ResetChanges();
        long quiet = lists.Bytes;
        for (int list = 0; list < Lists; list++)
        {
            lists.Invalidate(list);
        }

        lists.ResetChanges();
        Assert.InRange(lists.Bytes - quiet, Lists * 24, Lists * 48);

        lists.Invalidate(5);
        lists.ResetChanges();
        Assert.Equal(quiet, lists.Bytes);

        lists.Invalidate(7);
        Assert.Equal(7, Assert.Single(lists.Changes.ToArray()).List);
    }

    [Fact]
    public void Where_slots_are_kept_no_value_ever_moves_and_a_copy_follows_slot_for_slot()
    {
        var lists = new AdjacencyLists(keepsSlots: true);
        var copy = new AdjacencyLists(keepsSlots: true);
        lists.EnsureLists(1);
        copy.EnsureLists(1);
        Dictionary<int, int> slots = [];
        var random = new Random(1);
        for (int step = 0; step < 30_000; step++)
        {
            // The list swells past the length at which it gets an index, and drains again.
            int value = 1 + random.Next(1500);
            bool adds = step / 7500 % 2 == 0 ? random.Next(5) > 0 : random.Next(30) == 0;
            Assert.Equal(slots.GetValueOrDefault(value, -1), lists.IndexOf(0, value));
            if (adds && !slots.ContainsKey(value))
            {
                int first = lists[0].IndexOf(0) is >= 0 and int vacant ? vacant : lists.Count(0);
                Assert.Equal(first, slots[value] = lists.Add(0, value, value));
            }
            else if (!adds && slots.Remove(value, out int slot))
            {
                lists.RemoveAt(0, slot);
            }

            if (step % 50 == 0)
            {
                copy.Assign(0, lists[0], [.. lists[0].ToArray().Select(held => (double)held)]);
                Assert.Equal(
                    (slots.Count, slots.Keys.Sum(), slots.Keys.Sum()),
                    (lists.CountValues(0), lists.TotalWeight(0), copy.TotalWeight(0))
                );
                Assert.All(slots, held => Assert.Equal(held.Value, copy.IndexOf(0, held.Key)));
            }
        }
    }
}
