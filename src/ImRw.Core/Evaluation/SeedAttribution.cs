using ImRw.Core.Network;

namespace ImRw.Core.Evaluation;

/// <summary>
/// Finds the seed who reaches a user most, exactly: the one at whom most of the worth of the user's walks ends. For most of the likeliest
/// users their first step settles it. The others take <see cref="LanePasses"/>, from the seeds or from the users, whichever are fewer.
/// </summary>
internal sealed class SeedAttribution
{
    /// <summary>Worths that differ only by rounding are equal, and the earlier seed has it.</summary>
    private const double Rounding = 1 + 1e-9;

    private readonly Transitions _transitions;
    private readonly int[] _seeds;
    private readonly double _decay;
    private readonly Dictionary<int, int> _placeOf;
    private readonly ILookup<int, (int Place, double Weight)> _seedsOfItem;
    private readonly Dictionary<int, double> _direct = [];

    public SeedAttribution(Transitions transitions, int[] seeds, double decay)
    {
        _transitions = transitions;
        _seeds = seeds;
        _decay = decay;
        _placeOf = seeds.Index().ToDictionary(seed => seed.Item, seed => seed.Index);
        _seedsOfItem = seeds
            .SelectMany((seed, place) => Graph.ActivitiesOf(seed).Select(activity => (activity.Item, Seed: (place, activity.Weight))))
            .ToLookup(entry => entry.Item, entry => entry.Seed);
    }

    private Hypergraph Graph => _transitions.Graph;

    /// <summary>For each of these users, whom the seeds must reach, that seed's place.</summary>
    /// <param name="users">The users.</param>
    /// <param name="hitting">Everyone's probability of being reached.</param>
    /// <param name="passes">Is called only if they are needed.</param>
    public int[] Of(int[] users, double[] hitting, Func<LanePasses> passes)
    {
        int[] places = [.. users.Select(user => _placeOf.TryGetValue(user, out int own) ? own : ByFirstStep(user, hitting[user]))];
        int[] open = [.. Enumerable.Range(0, users.Length).Where(index => places[index] < 0)];
        double[] most = new double[users.Length];
        void Offer(int index, int place, double worth)
        {
            if (places[index] < 0 || worth > most[index] * Rounding)
            {
                most[index] = worth;
                places[index] = place;
            }
        }

        LanePasses? lanes = open.Length > 0 ? passes() : null;
        bool fromUsers = open.Length < _seeds.Length;
        foreach (int[] some in (fromUsers ? open : Enumerable.Range(0, _seeds.Length)).Chunk(Lanes.Count))
        {
            Span<Lanes> worths = fromUsers
                ? lanes!.ToSeeds([.. some.Select(index => users[index])], _seeds)
                : lanes!.FromSeeds([.. some.Select(place => _seeds[place])], _seeds);
            foreach (int other in fromUsers ? Enumerable.Range(0, _seeds.Length) : open)
            {
                for (int lane = 0; lane < some.Length; lane++)
                {
                    Offer(fromUsers ? some[lane] : other, fromUsers ? other : some[lane], worths[fromUsers ? other : users[other]][lane]);
                }
            }
        }

        return places;
    }

    /// <summary>-1 unless one seed's lead after a step is more than all that later steps bring.</summary>
    private int ByFirstStep(int user, double probability)
    {
        _direct.Clear();
        void Add(int place, double chance) => _direct[place] = _direct.GetValueOrDefault(place) + (_decay * chance);

        int list = Graph.LinksOf(user);
        for (int slot = 0; slot < Graph.Choices.Count(list); slot++)
        {
            if (_placeOf.TryGetValue(Graph.Choices[list][slot], out int place))
            {
                Add(place, _transitions.OfChoice(list, slot));
            }
        }

        foreach ((int item, _) in Graph.ActivitiesOf(user).Where(activity => _seedsOfItem.Contains(activity.Item)))
        {
            double through = _transitions.ThroughItem(item, Graph.Members.IndexOf(item, user));
            foreach ((int place, double weight) in _seedsOfItem[item])
            {
                Add(place, through * weight);
            }
        }

        KeyValuePair<int, double>[] best = [.. _direct.OrderByDescending(pair => pair.Value).Take(2)];
        double rival = best.ElementAtOrDefault(1).Value + Math.Max(0, probability - _direct.Values.Sum());
        return _seeds.Length == 1 ? 0
            : best.Length > 0 && best[0].Value > rival * Rounding ? best[0].Key
            : -1;
    }
}
