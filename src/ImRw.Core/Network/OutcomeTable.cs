using System.Runtime.InteropServices;

namespace ImRw.Core.Network;

/// <summary>A user's place in a wave, and what the draw gave them.</summary>
internal sealed record WaveMember(WavePlace Place, bool HeldOut, long TimeMs);

/// <summary>
/// All that counts of one user's outcomes in one campaign. Each part is the latest of its kind, so their order of arrival changes nothing.
/// </summary>
/// <param name="Answer">The latest status other than adopted, which decides what they cost.</param>
/// <param name="AnswerMs">Its time.</param>
/// <param name="AdoptedMs">The time of the latest adoption.</param>
/// <param name="TakenBackMs">The time up to which all is taken back.</param>
/// <param name="Member">Their latest wave since then.</param>
internal readonly record struct Standing(OutcomeStatus Answer, long AnswerMs, long AdoptedMs, long TakenBackMs, WaveMember? Member)
{
    public const long Never = long.MinValue;

    /// <summary>Outcomes without a time count up from the earliest time that there is, and never come this far.</summary>
    private const long EarliestRealMs = Limit.MinTimeMs + (24 * 60 * 60 * 1000);

    public static Standing Blank { get; } = new(OutcomeStatus.None, Never, Never, Never, null);

    public OutcomeStatus Status => IsLater((AdoptedMs, OutcomeStatus.Adopted), (AnswerMs, Answer)) ? OutcomeStatus.Adopted : Answer;

    public long TimeMs => Math.Max(AnswerMs, AdoptedMs);

    /// <summary>The earliest time at which an outcome is sure to replace these.</summary>
    public long NextMs => Math.Clamp(TimeMs + 1, Limit.MinTimeMs, Limit.MaxTimeMs);

    public static DateTime? DateOf(long timeMs) =>
        timeMs < EarliestRealMs ? null : DateTimeOffset.FromUnixTimeMilliseconds(timeMs).UtcDateTime;

    public Standing With(OutcomeStatus status, long timeMs, WavePlace? place)
    {
        Standing next =
            status == OutcomeStatus.Adopted ? this with { AdoptedMs = Math.Max(AdoptedMs, timeMs) }
            : IsLater((timeMs, status), (AnswerMs, Answer)) ? this with { Answer = status, AnswerMs = timeMs }
            : this;
        long takenBackMs = status == OutcomeStatus.None ? Math.Max(TakenBackMs, timeMs) : TakenBackMs;
        WaveMember? member =
            place is not null
            && (Member is null || (timeMs - Member.TimeMs, string.CompareOrdinal(place.Id, Member.Place.Id)).CompareTo((0, 0)) > 0)
                ? new WaveMember(place, status == OutcomeStatus.HeldOut, timeMs)
                : Member;
        return next with { TakenBackMs = takenBackMs, Member = member?.TimeMs > takenBackMs ? member : null };
    }

    private static bool IsLater((long TimeMs, OutcomeStatus Status) one, (long TimeMs, OutcomeStatus Status) other) =>
        one.CompareTo(other) > 0;
}

/// <summary>The outcomes of one campaign, by id, whether or not their users are in the network.</summary>
internal sealed class OutcomeBook
{
    private const int BytesPerUser = 130;
    private const int BytesPerNeighbour = 80;

    private readonly Dictionary<string, Standing> _standings = [];
    private readonly HashSet<string> _approached = [];
    private long _neighbours;

    public IReadOnlyDictionary<string, Standing> All => _standings;

    /// <summary>Those who were invited or held out, or have answered. They are few, where adopters may be many.</summary>
    public IEnumerable<(string User, Standing Standing)> Approached => _approached.Select(user => (user, _standings[user]));

    public long Bytes => ((long)_standings.Count * BytesPerUser) + (_neighbours * BytesPerNeighbour);

    public Standing Of(string user) => _standings.TryGetValue(user, out Standing standing) ? standing : Standing.Blank;

    /// <summary>Returns whether that changed anything.</summary>
    public bool Set(string user, Standing standing)
    {
        Standing before = Of(user);
        _neighbours += (standing.Member?.Place.Around.Count ?? 0) - (before.Member?.Place.Around.Count ?? 0);
        _ = standing.Answer == OutcomeStatus.None ? _approached.Remove(user) : _approached.Add(user);
        _ = standing == Standing.Blank ? _standings.Remove(user) : _standings.TryAdd(user, standing);
        if (standing != Standing.Blank)
        {
            CollectionsMarshal.GetValueRefOrNullRef(_standings, user) = standing;
        }

        return standing != before;
    }
}

/// <summary>Every campaign's outcomes. A campaign need not exist, since its outcomes may be read before its definition.</summary>
internal sealed class OutcomeTable
{
    private readonly SortedDictionary<string, OutcomeBook> _books = new(StringComparer.Ordinal);

    public IReadOnlyDictionary<string, OutcomeBook> Books => _books;

    public long Bytes => _books.Count == 0 ? 0 : _books.Values.Sum(book => book.Bytes);

    /// <summary>An empty one for a campaign that has no outcomes.</summary>
    public OutcomeBook Of(string campaign) => _books.GetValueOrDefault(campaign) ?? new OutcomeBook();

    /// <summary>An outcome without a time follows the user's latest. Returns whether it changed anything.</summary>
    public bool Record(string user, Outcome outcome, long timeMs)
    {
        OutcomeBook book = Open(outcome.Campaign);
        Standing before = book.Of(user);
        return (timeMs != Utf8Event.NoTime || before.Status != outcome.Status || before == Standing.Blank)
            && book.Set(user, before.With(outcome.Status, timeMs == Utf8Event.NoTime ? before.NextMs : timeMs, outcome.Wave));
    }

    public OutcomeBook Open(string campaign) =>
        _books.TryGetValue(campaign, out OutcomeBook? book) ? book : _books[campaign] = new OutcomeBook();

    /// <summary>Removes the user's outcomes, and the user from around every member of a wave.</summary>
    public void Erase(string user)
    {
        foreach ((string campaign, OutcomeBook book) in _books.ToArray())
        {
            book.Set(user, Standing.Blank);
            foreach ((string other, Standing standing) in book.Approached.ToArray())
            {
                if (standing.Member is { } member && member.Place.Around.ContainsKey(user))
                {
                    book.Set(other, standing with { Member = member with { Place = Without(member.Place, id => id == user) } });
                }
            }

            if (book.All.Count == 0)
            {
                _books.Remove(campaign);
            }
        }
    }

    public static WavePlace Without(WavePlace place, Func<string, bool> isErased) =>
        place with
        {
            Around = place.Around.Where(pair => !isErased(pair.Key)).ToDictionary(),
        };
}
