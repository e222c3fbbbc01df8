using System.Numerics;
using System.Text;
using ImRw.Core.Network;

namespace ImRw.Core.Queries;

/// <summary>Who was active in one horizon, and who turned to whom in it, in order of time. Any seeds can then be scored, on any thread.</summary>
internal sealed class Aftermath(Campaign campaign, long randomSeed)
{
    /// <summary>One for each bit of a word.</summary>
    private const int Cascades = 64;

    private readonly Dictionary<string, int> _numbers = [];
    private readonly List<Turn> _turns = [];

    // By number, the value of each user who was active, and 0 for those who do not count.
    private readonly List<double> _values = [];
    private readonly HashSet<int> _active = [];

    public int ActiveUsers => _active.Count;

    public double ActiveValue => _values.Sum();

    /// <param name="e">An event of the horizon.</param>
    /// <param name="before">All that happened at earlier times, with nothing expired.</param>
    public void Witness(in Utf8Event e, LiveNetwork before)
    {
        if (!e.Adds(before.Model.MinRating) || before.Erased.Contains(e.User))
        {
            return;
        }

        if (e.IsAboutActivity)
        {
            WitnessActivity(e, before.Graph);
        }
        else if (!e.User.SequenceEqual(e.Target) && !before.Erased.Contains(e.Target))
        {
            AddTurn(Activate(e.User, before.Graph), e.Target, e.TimeMs, isLink: true);
            if (before.Model.Undirected)
            {
                AddTurn(Activate(e.Target, before.Graph), e.User, e.TimeMs, isLink: true);
            }
        }
    }

    public BacktestScore Score(IReadOnlyList<string> seeds)
    {
        bool[] isSeed = new bool[_values.Count];
        foreach (string seed in seeds.Where(_numbers.ContainsKey))
        {
            isSeed[_numbers[seed]] = true;
        }

        double total = ActiveValue;
        double ShareOf(Func<Turn, bool> counts) =>
            _turns.Where(turn => isSeed[turn.To] && counts(turn)).Select(turn => turn.From).Distinct().Sum(user => _values[user]) / total;

        return new BacktestScore
        {
            Share = ShareOf(_ => true),
            Linked = ShareOf(turn => turn.IsLink),
            Adopted = ShareOf(turn => !turn.IsLink),
            Onward = Spread(isSeed) / total,
            Seeds = seeds,
        };
    }

    /// <summary>All seeds meet the same coins. Turns of one time do not see each other, and a seed counts only if the cascade comes to them.</summary>
    private double Spread(bool[] isSeed)
    {
        ulong[] reached = new ulong[isSeed.Length];
        List<(int User, ulong Cascades)> arriving = [];
        for (int index = 0; index < _turns.Count; index++)
        {
            Turn turn = _turns[index];
            arriving.Add((turn.From, isSeed[turn.To] ? turn.Coins : reached[turn.To] & turn.Coins));
            if (index == _turns.Count - 1 || _turns[index + 1].TimeMs != turn.TimeMs)
            {
                arriving.ForEach(arrival => reached[arrival.User] |= arrival.Cascades);
                arriving.Clear();
            }
        }

        return reached.Select((cascades, user) => BitOperations.PopCount(cascades) * _values[user]).Sum() / Cascades;
    }

    private void WitnessActivity(in Utf8Event e, Hypergraph graph)
    {
        int kind = graph.Kinds.IndexOf(e.Kind);
        UserId user = graph.FindUser(e.User);
        ItemId item = graph.FindItem(e.Target, kind);
        if (
            campaign.Category is { } category
            && Encoding.UTF8.GetString(e.Category.IsEmpty ? graph.Categories.NameOf(item) : e.Category) != category
        )
        {
            return;
        }

        bool Holds(UserId holder) => graph.SlotOf(Pair.OfActivity(holder, item), kind + 1) >= 0;

        int active = Activate(e.User, graph);
        foreach (int followed in Holds(user) ? [] : graph.Links[graph.LinksOf(user)])
        {
            if (Holds(new UserId(followed)))
            {
                AddTurn(active, graph.Users[followed], e.TimeMs, isLink: false);
            }
        }
    }

    private void AddTurn(int from, ReadOnlySpan<byte> to, long timeMs, bool isLink) =>
        _turns.Add(new Turn(from, NumberOf(to), timeMs, new SplitMix(randomSeed, _turns.Count).Next(), isLink));

    private int Activate(ReadOnlySpan<byte> id, Hypergraph graph)
    {
        int user = NumberOf(id);
        Profile profile = graph.Profiles.Of(id);
        if ((campaign.Audience is null || profile.Segments.Contains(campaign.Audience)) && _active.Add(user))
        {
            _values[user] = profile.Value;
        }

        return user;
    }

    private int NumberOf(ReadOnlySpan<byte> id)
    {
        string name = Encoding.UTF8.GetString(id);
        if (_numbers.TryAdd(name, _values.Count))
        {
            _values.Add(0);
        }

        return _numbers[name];
    }

    /// <summary>One user linked to another, or took up an item after them. Each coin says whether that passes one cascade on.</summary>
    private readonly record struct Turn(int From, int To, long TimeMs, ulong Coins, bool IsLink);
}
