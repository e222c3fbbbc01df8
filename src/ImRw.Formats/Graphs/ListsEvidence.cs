using ImRw.Formats.Tables;

namespace ImRw.Formats.Graphs;

/// <summary>Weighs whether rows without a header are lists, or a table whose further cells are weights, ratings, times or notes.</summary>
/// <param name="rows">Distinct rows, none empty, without their empty last cells.</param>
/// <param name="links">Whether the entries would be users too.</param>
/// <param name="anyAlone">Whether some row has no delimiter at all, as a user with an empty list is written.</param>
/// <param name="spaced">Whether spaces separate the cells, so that they may be the words of a note.</param>
internal sealed class ListsEvidence(string[][] rows, bool links, bool anyAlone, bool spaced)
{
    private readonly HashSet<string> _heads = [.. rows.Select(row => row[0])];
    private readonly string[] _seconds = [.. rows.SelectMany(row => row.Skip(1).Take(1))];
    private readonly string[] _further = [.. rows.SelectMany(row => row.Skip(2))];
    private readonly int[] _widths = [.. rows.Select(row => row.Length).Where(width => width > 1).Distinct()];

    /// <summary>A long file may name a few users twice.</summary>
    public bool HeadsAreDistinct => _heads.Count >= rows.Length - (rows.Length / 20);

    private bool AreNumbers => _seconds.All(IsWhole);

    /// <summary>Whether the further cells are known as ids from the first two columns. Small numbers would be, by chance.</summary>
    private bool NamesRecur => !AreNumbers && _further.Intersect(links ? _heads.Concat(_seconds) : _seconds).Any(id => id != "");

    /// <summary>Whether a user who stands alone is in somebody's list.</summary>
    private bool LonersAreListed =>
        links && anyAlone && rows.Where(row => row.Length == 1).Select(row => row[0]).Intersect(_seconds.Concat(_further)).Any();

    /// <summary>True for lists, false for a table, and null where it could be either.</summary>
    public bool? Verdict()
    {
        if (_further.Length == 0)
        {
            return HeadsAreDistinct && LonersAreListed;
        }

        if (_heads.Contains("") || _further.Contains(""))
        {
            // Lists have no gaps, but neither has a table its ids in every column.
            return links && NamesRecur && HeadsAreDistinct && !_heads.Contains("") ? null : false;
        }

        if (!FurtherCellsLookLikeIds())
        {
            // A few odd cells, such as a mark at the end of each list, do not make a table of rows of so many lengths.
            return HeadsAreDistinct && _widths.Length > 3 && _further.Count(IsWhole) * 2 > _further.Length ? null : false;
        }

        if (!HeadsAreDistinct)
        {
            return _widths.Length > 2 && (AreNumbers || NamesRecur) ? null : false;
        }

        if ((links && (NamesRecur || AreMutual())) || LonersAreListed)
        {
            return true;
        }

        return _widths.Length == 1 ? (NamesRecur || ColumnsAreAlike() ? null : false)
            : links && !AreNumbers && (spaced || _widths.Length < 3) ? null
            : _widths.Length > 2 || _widths.Max() > 4 || (!links && !ThirdCellsAreSmall()) ? true
            : null;
    }

    private static bool IsWhole(string cell) => cell != "" && !cell.AsSpan().ContainsAnyExceptInRange('0', '9');

    private static double Size(string cell) => NumberCells.Loosely(cell) ?? 0;

    private bool ThirdCellsAreSmall() => rows.All(row => row.Length < 3 || NumberCells.Loosely(row[2]) is >= 0 and <= 10);

    private bool FurtherCellsLookLikeIds()
    {
        if (!AreNumbers)
        {
            return _further.Count(cell => NumberCells.Loosely(cell) is not null) * 2 < _further.Length
                && !TimeCells.LookLikeTimes([.. _further.Take(1)]);
        }

        double largestId = _seconds.Concat(links ? _heads : []).Max(Size);
        bool holdTimes = _widths.Max() < 7 && largestId < 1e8 && _further.Any(cell => Size(cell) > 6e8);
        bool areRatings =
            ThirdCellsAreSmall()
            && _widths.Length < 3
            && _widths.Max() < 5
            && (links ? largestId > 100 : _seconds.All(cell => Size(cell) >= 10));
        return _further.All(IsWhole) && !holdTimes && !areRatings;
    }

    /// <summary>Whether everyone listed has a list that names its owner in turn, as in an undirected network.</summary>
    private bool AreMutual()
    {
        HashSet<(string, string)> pairs = [.. rows.SelectMany(row => row.Skip(1).Select(entry => (row[0], entry)))];
        return pairs.Count == _seconds.Length + _further.Length
            && pairs.All(pair => pair.Item1 != pair.Item2 && pairs.Contains((pair.Item2, pair.Item1)));
    }

    /// <summary>Whether many columns draw on the same ids, as each user's nearest neighbours or top items do.</summary>
    private bool ColumnsAreAlike()
    {
        string[][] lists = [.. rows.Where(row => row.Length > 1).Select(row => row[1..])];
        return _widths[0] > 4
            && lists.Length > 2
            && lists.All(list => list.Distinct().Count() == list.Length)
            && _further.Intersect(_seconds).Any();
    }
}
