using System.Text;
using ImRw.Client;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Selection;

namespace ImRw.Core.Queries;

/// <summary>What has happened in a campaign so far, by ids: its waves, and where each user stands.</summary>
internal sealed class CampaignRecord
{
    private readonly Hypergraph _graph;
    private readonly Dictionary<string, int> _numbers;

    public CampaignRecord(Hypergraph graph, Campaign campaign)
    {
        _graph = graph;
        Base = new BaseSet(graph, BaseKey.Of(campaign));
        Book = graph.Outcomes.Of(Base.Key.Campaign);
        Adopters =
        [
            .. Book.All.Where(pair => pair.Value.Status == OutcomeStatus.Adopted).Select(pair => pair.Key),
            .. Base.AdoptersByActivity().Distinct().Select(graph.Users.NameOf),
        ];
        Waves =
        [
            .. Book
                .Approached.Where(one => one.Standing.Member is not null)
                .Select(one => (one.User, Member: one.Standing.Member!))
                .OrderBy(one => one.Member.Place.Rank)
                .ThenBy(one => one.User, StringComparer.Ordinal)
                .GroupBy(one => one.Member.Place.Id)
                .OrderBy(wave => wave.Min(one => one.Member.TimeMs))
                .ThenBy(wave => wave.Key, StringComparer.Ordinal)
                .Select(wave => wave.ToArray()),
        ];
        _numbers = Waves.Index().ToDictionary(wave => wave.Item[0].Member.Place.Id, wave => wave.Index + 1);
    }

    public BaseSet Base { get; }

    public OutcomeBook Book { get; }

    /// <summary>By their status or by an activity.</summary>
    public HashSet<string> Adopters { get; }

    /// <summary>In the order of their invitation, each with its members in the order of their ranks.</summary>
    public (string User, WaveMember Member)[][] Waves { get; }

    /// <summary>Null for a wave that has not been invited.</summary>
    public int? NumberOf(string wave) => _numbers.TryGetValue(wave, out int number) ? number : null;

    /// <summary>The latest wave first, by rank; then the others who were approached; and then those who adopted by themselves.</summary>
    public IEnumerable<UserOutcome> List() =>
        Enumerable
            .Reverse(Waves)
            .SelectMany(wave => wave.Select(one => one.User))
            .Union(Book.Approached.Select(one => one.User).Order(StringComparer.Ordinal))
            .Union(Adopters.Order(StringComparer.Ordinal))
            .Select(user => Describe(user, Book.Of(user)));

    public UserOutcome Describe(string user, Standing standing)
    {
        bool byActivity = standing.Status != OutcomeStatus.Adopted && Adopters.Contains(user);
        return new UserOutcome
        {
            User = user,
            Name = _graph.Profiles.Of(Encoding.UTF8.GetBytes(user)).Name,
            Status = byActivity ? OutcomeStatus.Adopted : standing.Status,
            Time = byActivity ? null : Standing.DateOf(standing.TimeMs),
            Wave = standing.Member is { } member ? NumberOf(member.Place.Id) ?? Waves.Length + 1 : null,
            Cost = CampaignOutcomes.CostOf(_graph, user, standing),
        };
    }
}
