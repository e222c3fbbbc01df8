using System.Globalization;

namespace ImRw;

/// <summary>A user's influence as the only seed.</summary>
/// <param name="User">Their id.</param>
/// <param name="Score">That influence.</param>
/// <param name="Rank">From 1. Of equal scores, the id that sorts first has the better rank.</param>
public readonly record struct UserScore(string User, double Score, int Rank)
{
    /// <summary>A header and a line for each, without their line ends.</summary>
    internal static IEnumerable<string> CsvOf(IEnumerable<UserScore> scores) =>
        scores
            .Select(one => string.Create(CultureInfo.InvariantCulture, $"{Csv.Cell(one.User)},{one.Score},{one.Rank}"))
            .Prepend("user,score,rank");
}
