using ImRw.Core.Exact;
using ImRw.Core.Model;
using ImRw.Core.Network;

namespace ImRw.Core.Queries;

/// <summary>
/// Finds the seed who reaches a user most, exactly: the one at whom most of the worth of the user's walks ends, as they do at a base set
/// too. For most of the likeliest
/// users their first step settles it. The others take further passes, from the seeds or from the users, whichever are fewer.
/// </summary>
internal sealed class SeedAttribution(ExactInfluence exact, int[] seeds, int[] baseUsers)
{
    /// <summary>Worths that differ only by rounding are equal, and the earlier seed has it.</summary>
    private const double Rounding = 1 + 1e-9;

    private readonly Dictionary<int, int> _placeOf = seeds.Index().ToDictionary(seed => seed.Item, seed => seed.Index);
    private readonly Dictionary<int, double> _direct = [];
    private readonly ILookup<int, (int Place, double Weight)> _seedsOfItem = seeds
        .SelectMany((seed, place) => exact.Graph.ActivitiesOf(seed).Select(activity => (activity.Item, Seed: (place, activity.Weight))))
        .ToLookup(entry => entry.Item, entry => entry.Seed);

    private Hypergraph Graph => exact.Graph;

    /// <summary>For each of these users, whom the seeds must reach, that seed's place.</summary>
    /// <param name="users">The users.</param>
    /// <param name="hitting">Everyone's probability of being reached.</param>
    public int[] Of(int[] users, double[] hitting)
    {
        // Once as many users are in doubt as there are seeds, the passes are from the seeds, and they settle everyone.
        int[] places = new int[users.Length];
        List<int> open = [];
        foreach ((int index, int user) in users.Index())
        {
            places[index] =
                exact.Settings.MeetsAt(0) && _placeOf.TryGetValue(user, out int own) ? own
                : open.Count < seeds.Length ? ByFirstStep(user, hitting[user])
                : -1;
            if (places[index] < 0)
            {
                open.Add(index);
            }
        }

        double[] most = new double[users.Length];
        void Offer(int index, int place, double worth)
        {
            if (places[index] < 0 || worth > most[index] * Rounding)
            {
                most[index] = worth;
                places[index] = place;
            }
        }

        bool fromUsers = open.Count < seeds.Length;
        foreach (int[] some in (fromUsers ? open : Enumerable.Range(0, seeds.Length)).Chunk(EightValues.Count))
        {
            ArraySegment<int>[] sets = [.. some.Select(one => new ArraySegment<int>(fromUsers ? users : seeds, one, 1))];
            Span<EightValues> worths = fromUsers ? Arrivals(sets) : exact.HittingEach(sets, stops: [.. seeds, .. baseUsers]);
            foreach (int other in fromUsers ? Enumerable.Range(0, seeds.Length) : open)
            {
                for (int question = 0; question < some.Length; question++)
                {
                    Offer(
                        fromUsers ? some[question] : other,
                        fromUsers ? other : some[question],
                        worths[fromUsers ? other : users[other]][question]
                    );
                }
            }
        }

        return places;
    }

    /// <summary>By a seed's place, the worth of the walks from each of these users that meet that seed first.</summary>
    private EightValues[] Arrivals(ArraySegment<int>[] users)
    {
        var arrived = new EightValues[seeds.Length];
        exact.WidePass.Forward(exact.Settings.WalkLength, (position, standing) =>
        {
            EightValues.Mark(standing, position == 0 ? users : []);
            foreach ((int place, int seed) in exact.Settings.MeetsAt(position) ? seeds.Index() : [])
            {
                arrived[place] += standing[seed];
                standing[seed] = default;
            }

            foreach (int user in exact.Settings.MeetsAt(position) ? baseUsers : [])
            {
                standing[user] = default;
            }
        });
        return arrived;
    }

    /// <summary>-1 unless one seed's lead after a step is more than all that later steps bring.</summary>
    private int ByFirstStep(int user, double probability)
    {
        _direct.Clear();
        void Add(int place, double chance) => _direct[place] = _direct.GetValueOrDefault(place) + (exact.Settings.Decay * chance);

        int list = Graph.LinksOf(user);
        for (int slot = 0; slot < Graph.Choices.Count(list); slot++)
        {
            if (_placeOf.TryGetValue(Graph.Choices[list][slot], out int place))
            {
                Add(place, StepRule.ChanceOfLink(Graph, user, slot));
            }
        }

        foreach ((int item, _) in Graph.ActivitiesOf(user).Where(activity => _seedsOfItem.Contains(activity.Item)))
        {
            double through = StepRule.ChanceThrough(Graph, item, Graph.Members.IndexOf(item, user));
            foreach ((int place, double weight) in _seedsOfItem[item].Where(member => seeds[member.Place] != user))
            {
                Add(place, through * weight);
            }
        }

        KeyValuePair<int, double>[] best = [.. _direct.OrderByDescending(pair => pair.Value).Take(2)];
        double rival = best.ElementAtOrDefault(1).Value + Math.Max(0, probability - _direct.Values.Sum());
        return seeds.Length == 1 ? 0
            : best.Length > 0 && best[0].Value > rival * Rounding ? best[0].Key
            : -1;
    }
}
