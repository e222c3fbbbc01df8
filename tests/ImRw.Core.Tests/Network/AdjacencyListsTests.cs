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
}
