using System.Text;
using ImRw.Core.Network;

namespace ImRw.Core.Queries;

/// <summary>Finds users by parts of their id or name, in one pass over them all. An index would cost every network memory.</summary>
internal sealed class UserFinder
{
    private readonly string _text;
    private readonly string[] _words;
    private readonly int _letters;
    private readonly SearchText _candidate = new();

    public UserFinder(string text)
    {
        _text = text;
        _candidate.Load(text);
        _words = _candidate.Words();
        _letters = _candidate.Letters.Length;
    }

    private enum Match
    {
        Id,
        Whole,
        WordStarts,
        Part,
        None,
    }

    /// <summary>The closest first. Ties go to those in the network, and then to the id that sorts first.</summary>
    /// <param name="graph">The network.</param>
    /// <param name="limit">The most to find.</param>
    /// <param name="outsiders">Whether to look at those who have only a profile too.</param>
    public string[] Find(Hypergraph graph, int limit, bool outsiders)
    {
        char[] id = new char[Limit.MaxIdBytes];
        Match MatchOfUser(int user) => MatchOf(id.AsSpan(0, Encoding.UTF8.GetChars(graph.Users[user], id)), graph.Profiles.Of(user).Name);
        IEnumerable<(string Id, Match Match)> inNetwork = graph
            .UsersIn(null)
            .Select(user => (User: user, Match: MatchOfUser(user)))
            .Where(found => found.Match != Match.None)
            .OrderBy(found => found.Match)
            .ThenBy(found => found.User, Comparer<int>.Create(graph.Users.Compare))
            .Take(limit)
            .Select(found => (graph.Users.NameOf(found.User), found.Match));
        IEnumerable<(string Id, Match Match)> others = (outsiders ? graph.Profiles.All : [])
            .Select(entry => (Id: entry.User, Match: MatchOf(entry.User, entry.Profile.Name)))
            .Where(found => found.Match != Match.None && graph.Users.Find(found.Id) == 0)
            .OrderBy(found => found.Id, StringComparer.Ordinal);
        return [.. inNetwork.Concat(others).OrderBy(found => found.Match).Take(limit).Select(found => found.Id)];
    }

    private Match MatchOf(ReadOnlySpan<char> id, string? name) =>
        id.SequenceEqual(_text) ? Match.Id : (Match)Math.Min((int)MatchOf(id), (int)(name is null ? Match.None : MatchOf(name)));

    private Match MatchOf(ReadOnlySpan<char> candidate)
    {
        // A text of punctuation alone has no words.
        if (_words.Length == 0)
        {
            return !candidate.Contains(_text, StringComparison.OrdinalIgnoreCase) ? Match.None
                : candidate.Length == _text.Length ? Match.Whole
                : Match.Part;
        }

        _candidate.Load(candidate);
        bool atStarts = true;
        foreach (string word in _words)
        {
            if (!_candidate.Letters.Contains(word, StringComparison.Ordinal))
            {
                return Match.None;
            }

            atStarts &= _candidate.HasWordStarting(word);
        }

        return _candidate.Letters.Length == _letters ? Match.Whole
            : atStarts ? Match.WordStarts
            : Match.Part;
    }
}
