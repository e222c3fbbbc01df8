using System.Text;
using ImRw.Core.Network;

namespace ImRw.Core.Queries;

/// <summary>Finds users by a part of their id or name, in one pass over them all. An index would cost every network memory.</summary>
internal static class UserFinder
{
    private const int NoMatch = 4;

    /// <summary>
    /// The very id first, then whole matches, those at a word's start, and the others. Ties go to the id that sorts first.
    /// </summary>
    public static string[] Find(Hypergraph graph, string text, int limit)
    {
        char[] id = new char[Limit.MaxIdBytes];
        int exact = graph.Users.Find(text);
        int Distance(int user) =>
            user == exact
                ? 0
                : Math.Min(
                    DistanceOf(id.AsSpan(0, Encoding.UTF8.GetChars(graph.Users[user], id)), text),
                    DistanceOf(graph.Profiles.Of(user).Name, text)
                );

        return
        [
            .. graph
                .UsersIn(null)
                .Select(user => (User: user, Distance: Distance(user)))
                .Where(match => match.Distance < NoMatch)
                .OrderBy(match => match.Distance)
                .ThenBy(match => match.User, Comparer<int>.Create(graph.Users.Compare))
                .Take(limit)
                .Select(match => graph.Users.NameOf(match.User)),
        ];
    }

    private static int DistanceOf(ReadOnlySpan<char> candidate, string text) =>
        candidate.IndexOf(text, StringComparison.OrdinalIgnoreCase) switch
        {
            < 0 => NoMatch,
            _ when candidate.Length == text.Length => 1,
            int at => at == 0 || !char.IsLetterOrDigit(candidate[at - 1]) ? 2 : 3,
        };
}
