using ImRw.Core.Network;

namespace ImRw.Benchmarks.Campaigns;

/// <summary>
/// The seeds that ours are held to, from exact gains and with time to spare: greedy at many prices of money, and then from the best
/// of those every swap, and every way to drop a seed and fill up again, until none gains.
/// </summary>
internal sealed class ReferenceSeeds
{
    private const double Gained = 1e-9;

    private readonly ExactOracle _oracle;
    private readonly int _k;
    private readonly double _budget;
    private readonly double _price;
    private readonly double[] _costs;
    private readonly double[] _alone;

    public ReferenceSeeds(Hypergraph graph, Campaign campaign)
    {
        _oracle = new ExactOracle(graph, campaign.Audience);
        _k = campaign.K;
        _budget = (campaign.Budget ?? double.PositiveInfinity) + Gained;
        User[] users =
        [
            .. Enumerable
                .Range(1, graph.Users.Limit - 1)
                .Select(user => new User(user, _oracle.CapOf(user), graph.Profiles.Of(user).Cost))
                .Where(user => user.Cap > 0 && user.Cost <= _budget),
        ];
        _price = PriceThatSpendsTheBudget(users);
        _oracle.Restrict([
            .. MostProfitable(users, 0.8 * _price, (6 * _k) + 100)
                .Concat(MostProfitable(users, 0.5 * _price, 2 * _k))
                .Concat(MostProfitable(users, 1.2 * _price, 2 * _k))
                .Concat(BestAtTheirCost(users))
                .Select(user => user.Number)
                .Distinct(),
        ]);
        _costs = [.. _oracle.Pool.Select(user => graph.Profiles.Of(user).Cost)];
        _alone = [.. _oracle.Pool.Select((_, place) => _oracle.Of([place]))];
    }

    /// <summary>By user number, with their exact influence.</summary>
    public (int[] Seeds, double Influence) Find()
    {
        List<int> best = Enumerable
            .Range(0, _price > 0 ? 31 : 1)
            .Select(step => Fill(Greedy([], (gain, cost) => gain - (_price * step / 20 * cost))))
            .Append(Greedy([], (gain, cost) => gain / cost))
            .OrderByDescending(_oracle.Of)
            .DistinctBy(_oracle.Of)
            .Take(3)
            .AsParallel()
            .Select(Improve)
            .MaxBy(_oracle.Of)!;
        return ([.. best.Select(place => _oracle.Pool[place])], _oracle.Of(best));
    }

    private static IEnumerable<User> MostProfitable(User[] users, double price, int count) =>
        users.OrderByDescending(user => user.Cap - (price * user.Cost)).Take(count);

    private static IEnumerable<User> BestAtTheirCost(User[] users)
    {
        var best = new PriorityQueue<double, double>([(0, 0), (0, 0), (0, 0)]);
        return users
            .OrderBy(user => user.Cost)
            .ThenByDescending(user => user.Cap)
            .Where(user => best.EnqueueDequeue(user.Cap, user.Cap) < user.Cap);
    }

    private double PriceThatSpendsTheBudget(User[] users)
    {
        bool Overspends(double price) =>
            MostProfitable(users, price, _k).Where(user => user.Cap > price * user.Cost).Sum(user => user.Cost) > _budget;

        (double low, double high) = (0, Overspends(0) ? users.Max(user => user.Cap / user.Cost) : 0);
        while (high - low > 0.01 * high)
        {
            double middle = (low + high) / 2;
            (Overspends(middle) ? ref low : ref high) = middle;
        }

        return high;
    }

    private double Left(List<int> seeds) => _budget - seeds.Sum(seed => _costs[seed]);

    private List<int> Greedy(List<int> start, Func<double, double, double> score, int barred = -1)
    {
        List<int> seeds = [.. start];
        var queue = new PriorityQueue<(int Place, int Round), double>(
            Enumerable
                .Range(0, _costs.Length)
                .Except([barred, .. seeds])
                .Select(place => ((place, 0), -score(_alone[place], _costs[place])))
        );
        (double influence, double left) = (_oracle.Of(seeds), Left(seeds));
        while (seeds.Count < _k && queue.TryDequeue(out (int Place, int Round) best, out double negated) && negated < -Gained)
        {
            if (_costs[best.Place] <= left && best.Round == seeds.Count)
            {
                seeds.Add(best.Place);
                (influence, left) = (_oracle.Of(seeds), Left(seeds));
            }
            else if (_costs[best.Place] <= left)
            {
                queue.Enqueue((best.Place, seeds.Count), -score(_oracle.Of([.. seeds, best.Place]) - influence, _costs[best.Place]));
            }
        }

        return seeds;
    }

    private List<int> Fill(List<int> seeds, int barred = -1) =>
        new[] { Greedy(seeds, (gain, _) => gain, barred), Greedy(seeds, (gain, cost) => gain / cost, barred) }.MaxBy(_oracle.Of)!;

    private List<int> Improve(List<int> seeds)
    {
        while (
            _oracle.Of(seeds) is var influence
            && Neighbours(seeds, influence).FirstOrDefault(other => _oracle.Of(other) > influence + Gained) is { } better
        )
        {
            seeds = Fill(better);
        }

        return seeds;
    }

    /// <summary>Filling up after a drop tries the best swap for that seed. Two at a time trade a dearer seed for a cheaper one.</summary>
    private IEnumerable<List<int>> Neighbours(List<int> seeds, double influence)
    {
        foreach (int seed in seeds)
        {
            yield return Fill([.. seeds.Except([seed])], barred: seed);
        }

        double[] values =
        [
            .. Enumerable
                .Range(0, _price > 0 ? _costs.Length : 0)
                .Select(place =>
                    seeds.Contains(place) ? influence - _oracle.Of([.. seeds.Except([place])]) : _oracle.Of([.. seeds, place]) - influence
                ),
        ];
        double left = Left(seeds);
        (int Out, int In, double Gain, double Cost)[] swaps =
        [
            .. (
                from leaving in seeds
                from entering in Enumerable.Range(0, values.Length).Except(seeds)
                select (leaving, entering, Gain: values[entering] - values[leaving], Cost: _costs[entering] - _costs[leaving])
            )
                .OrderByDescending(swap => swap.Gain - (_price * swap.Cost))
                .Take(1000),
        ];
        var pairs =
            from first in swaps
            from second in swaps
            where first.Out < second.Out && first.In != second.In && first.Cost + second.Cost <= left && first.Gain + second.Gain > 0
            orderby first.Gain + second.Gain descending
            select (List<int>)[.. seeds.Except([first.Out, second.Out]), first.In, second.In];
        foreach (List<int> exchanged in pairs.Take(50))
        {
            yield return exchanged;
        }
    }

    private readonly record struct User(int Number, double Cap, double Cost);
}
