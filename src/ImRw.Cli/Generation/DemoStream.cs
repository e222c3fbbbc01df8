using ImRw.Client;

namespace ImRw.Cli.Generation;

/// <summary>
/// The demo's own network, and changes to it without end: a few users at a time gain a following, and lose it again later.
/// </summary>
internal static class DemoStream
{
    private const int Users = 4000;
    private const int Items = 1500;
    private const int ChangesPerTrend = 700;
    private const int ChangesKept = 8000;

    private static readonly NetworkGenerator Generator = new(Users, 40_000, Items, 16_000);

    public static IEnumerable<InfluenceEvent> Network()
    {
        ILookup<int, int> followers = Generator.Links().ToLookup(link => link.To, link => link.From);
        return
        [
            .. Generator.Links().Select(link => InfluenceEvent.Link(User(link.From), User(link.To))),
            .. Generator.Ratings().Select(rating => InfluenceEvent.Rating(User(rating.User), Item(rating.Item), rating.Rating)),
            .. Enumerable.Range(0, Users).Select(user => DemoProfiles.Of(User(user), user, followers[user].Count())),
        ];
    }

    /// <summary>Each change is undone after a while, so the network keeps its size however long the demo runs.</summary>
    public static IEnumerable<InfluenceEvent> Changes()
    {
        var random = new SplitMix(1);
        var undo = new Queue<InfluenceEvent>();
        HashSet<(int, int)> links = [.. Generator.Links()];
        HashSet<(int, int)> ratings = [.. Generator.Ratings().Select(rating => (rating.User, rating.Item))];
        for (long change = 0; ; change++)
        {
            int user = random.Next(Users);
            int rising = new SplitMix(2, (change / ChangesPerTrend) + random.Next(2)).Next(Users);
            (bool link, int target) = random.Next(4) switch
            {
                0 => (false, Generator.Choose(ref random, user, Items)),
                1 => (true, Generator.Choose(ref random, user, Users)),
                _ => (true, rising),
            };
            if (!(link ? links : ratings).Contains((user, target)))
            {
                yield return link ? InfluenceEvent.Link(User(user), User(target)) : InfluenceEvent.Rating(User(user), Item(target), 5);
                undo.Enqueue(link ? InfluenceEvent.Unlink(User(user), User(target)) : InfluenceEvent.Leave(User(user), Item(target)));
            }

            if (undo.Count > ChangesKept)
            {
                yield return undo.Dequeue();
            }
        }
    }

    private static string User(int number) => $"user-{number + 1}";

    private static string Item(int number) => $"item-{number + 1}";
}
