using ImRw.Core.Model;
using ImRw.Core.Walks;
using Xunit;

namespace ImRw.TestKit;

internal static class WalkAssert
{
    /// <summary>
    /// The same walks cell for cell, the same index entries with no list over half holes, and an index whose slots point where they
    /// should.
    /// </summary>
    public static void Equal(WalkStore expected, WalkStore actual)
    {
        // With nothing to repair, this only has the passes filled in.
        Assert.Equal((0, 0), (expected.Refresh(RefreshMode.Repair), actual.Refresh(RefreshMode.Repair)));
        Assert.Equal(expected.Table.Walks, actual.Table.Walks);
        for (int walk = 0; walk < expected.Table.Walks; walk++)
        {
            for (int position = 0; position < expected.Table.WalkLength; position++)
            {
                (Step want, Step got) = (expected.Table.Row(new WalkId(walk))[position], actual.Table.Row(new WalkId(walk))[position]);
                int cell = actual.Table.CellOf(new WalkId(walk), position);
                if (
                    (want.Visit, want.Item) != (got.Visit, got.Item)
                    || (got.User != 0 && Cell.Unflagged(actual.Index.Visits[got.User][got.VisitSlot]) != cell + 1)
                    || (got.Item != 0 && Cell.Unflagged(actual.Index.Passes[Cell.Unflagged(got.Item)][got.PassSlot]) != cell)
                )
                {
                    Assert.Fail(
                        $"Walk {walk}, step {position}: expected user {want.User} by item {want.Item}, "
                            + $"found {got.User} by {got.Item} or a wrong slot."
                    );
                }
            }
        }

        for (int user = 0; user < expected.Graph.Users.Limit; user++)
        {
            Assert.True(SameEntries(expected.Index.Visits, actual.Index.Visits, user), $"Visits of user {user}.");
            Assert.Equal(expected.Index.VisitWorth[user], actual.Index.VisitWorth[user]);
        }

        for (int item = 0; item < expected.Graph.Items.Limit; item++)
        {
            Assert.True(SameEntries(expected.Index.Passes, actual.Index.Passes, item), $"Passes of item {item}.");
        }
    }

    public static WalkStore Built(Core.Network.Hypergraph graph, WalkSettings settings)
    {
        var walks = new WalkStore(graph, settings);
        walks.Refresh();
        return walks;
    }

    public static StoredWalks Sampled(Core.Network.Hypergraph graph, WalkSettings settings)
    {
        var samples = new StoredWalks(graph, settings);
        samples.Refresh();
        return samples;
    }

    /// <summary>Of a sample that has only one.</summary>
    public static WalkStore Store(this WalkSample sample) => Assert.Single(sample.Stores);

    public static SampleView View(this WalkSample sample) => new(sample, new ReadingSpace().ReaderOf(sample));

    private static bool SameEntries(CellLists expected, CellLists actual, int list) =>
        Entries(expected, list).SequenceEqual(Entries(actual, list)) && actual.Count(list) <= 2 * Entries(actual, list).Length;

    private static int[] Entries(CellLists lists, int list) => [.. lists[list].ToArray().Where(entry => !lists.IsHole(entry)).Order()];
}
