namespace ImRw.Cli.Generation;

/// <summary>
/// A seeded network with exactly the asked numbers of distinct links and ratings. Users and items fall into communities of
/// about a thousand users, and four choices in five stay inside. How much a user does follows a Pareto law, and how often
/// they or an item are chosen follows a power law of their rank.
/// </summary>
internal sealed class NetworkGenerator
{
    private const double ShareInside = 0.8;

    private readonly int _users;
    private readonly int _items;
    private readonly int _communities;
    private readonly long _links;
    private readonly long _ratings;
    private readonly long _seed;

    public NetworkGenerator(int users, long links, int items, long ratings, long seed = 0)
    {
        string?[] problems =
        [
            users < 2 ? "--users must be at least 2" : null,
            links < 0 || links > (long)users * (users - 1)
                ? $"--links must be from 0 to {Math.Max(0, (long)users * (users - 1))}, the number of pairs of users"
                : null,
            items < 0 ? "--items may not be negative" : null,
            ratings < 0 || ratings > (long)users * items
                ? $"--ratings must be from 0 to {Math.Max(0, (long)users * items)}, the number of users times items"
                : null,
        ];
        if (problems.Any(problem => problem is not null))
        {
            throw new UsageException($"{string.Join("; ", problems.OfType<string>())}.");
        }

        _users = users;
        _links = links;
        _items = items;
        _ratings = ratings;
        _seed = seed;
        _communities = Math.Max(1, Math.Min(Math.Max(4, users / 1000), Math.Min(users, items == 0 ? users : items) / 4));
    }

    /// <summary>Numbers from 0, in the order of their followers. Every user has a link if there are as many links as users.</summary>
    public IEnumerable<(int From, int To)> Links() => Pairs(_links, _users, stream: 1, avoidSelf: true);

    /// <summary>
    /// Ratings run from 3 to 5, so all count at the default settings. Every item is rated if there are as many ratings as items.
    /// </summary>
    public IEnumerable<(int User, int Item, int Rating)> Ratings()
    {
        var random = new SplitMix(_seed, 3);
        foreach ((int user, int item) in Pairs(_ratings, _items, stream: 2, avoidSelf: false))
        {
            yield return (user, item, 3 + random.Next(3));
        }
    }

    /// <summary>The first of each community are the most popular.</summary>
    public int Choose(ref SplitMix random, int chooser, int targets)
    {
        int community = random.NextDouble() < ShareInside ? chooser % _communities : (int)(_communities * Math.Pow(random.NextDouble(), 2));
        int size = (targets - community + _communities - 1) / _communities;
        double draw = random.NextDouble();
        return community + (_communities * (int)(size * draw * draw * draw));
    }

    private IEnumerable<(int, int)> Pairs(long total, int targets, int stream, bool avoidSelf)
    {
        var random = new SplitMix(_seed, stream);
        int[] degrees = Degrees(ref random, total, avoidSelf ? targets - 1 : targets);
        int[] lastChooser = new int[targets];
        long made = 0;
        int covered = avoidSelf ? targets : 0;
        for (int user = 0; user < _users; user++)
        {
            if (avoidSelf)
            {
                lastChooser[user] = user + 1;
            }

            for (int left = degrees[user]; left > 0; left--, made++)
            {
                while (covered < targets && lastChooser[covered] != 0)
                {
                    covered++;
                }

                // Items nobody has chosen yet are dealt out at the pace that leaves none over.
                int target =
                    covered < targets && (double)covered / targets < (made + 1.0) / total ? covered : Choose(ref random, user, targets);
                for (int tries = 0; lastChooser[target] == user + 1; tries++)
                {
                    target =
                        tries < 4 ? Choose(ref random, user, targets)
                        : tries < 8 ? random.Next(targets)
                        : (target + 1) % targets;
                }

                lastChooser[target] = user + 1;
                yield return (user, target);
            }
        }
    }

    private int[] Degrees(ref SplitMix random, long total, int most)
    {
        double[] weights = new double[_users];
        for (int user = 0; user < _users; user++)
        {
            weights[user] = Math.Min(300, Math.Pow(1 - random.NextDouble(), -1 / 1.6)) - 0.8;
        }

        int least = total >= _users ? 1 : 0;
        double scale = (total - ((long)least * _users)) / weights.Sum();
        int[] degrees = [.. weights.Select(weight => (int)Math.Min(most, least + (weight * scale)))];
        for ((long left, int user) = (total - degrees.Sum(degree => (long)degree), 0); left > 0; user = (user + 1) % _users)
        {
            left -= degrees[user] < most ? 1 : 0;
            degrees[user] = Math.Min(most, degrees[user] + 1);
        }

        return degrees;
    }
}
