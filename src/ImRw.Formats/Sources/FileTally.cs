using System.IO.Hashing;

namespace ImRw.Formats.Sources;

/// <summary>Accounts for every row of one file, and notices what suggests that it was not read as meant.</summary>
internal sealed class FileTally(string name, double? minRating, bool skipBadRows, UntimedEvents untimed, Action<string> note)
{
    private const int BadRowsShown = 10;

    /// <summary>Repeats are looked for among this many distinct rows, which keeps memory bounded on any file.</summary>
    private const int RowsRemembered = 1 << 22;

    private static readonly long HashKey = Random.Shared.NextInt64();

    private readonly HashSet<ulong> _pairs = [];
    private (long Used, long Below, long Repeated, long Bad, long NotPositive, long SelfLinks) _rows;
    private (long Count, double Least, double Most, long Reaching) _ratings = (0, double.MaxValue, double.MinValue, 0);

    public string Name => name;

    public long Rows => _rows.Used + _rows.Below + _rows.Repeated + Skipped;

    /// <summary>Hashes of the users in links, and of those in activities.</summary>
    public (HashSet<ulong> Linked, HashSet<ulong> Active) Users { get; } = ([], []);

    public IEnumerable<string> UntimedWarnings => untimed.Warnings(name);

    /// <summary>Set by <see cref="Finish"/>.</summary>
    public string Summary { get; private set; } = "";

    private long Skipped => _rows.Bad + _rows.NotPositive + _rows.SelfLinks;

    /// <exception cref="UsageException">Unless bad rows are to be skipped.</exception>
    public void Bad(long line, string problem)
    {
        if (!skipBadRows)
        {
            throw new UsageException($"{name}, line {line}: {problem}. To go on past such rows, use --skip-bad-rows.");
        }

        if (++_rows.Bad <= BadRowsShown)
        {
            note($"{name}, line {line}: skipped: {problem}.{(_rows.Bad == BadRowsShown ? " Further bad rows are only counted." : "")}");
        }
    }

    public void NotPositive() => _rows.NotPositive++;

    /// <summary><paramref name="isTableRow"/>: among events, a second word on the same pair is an update and no repeat.</summary>
    public void Count(in Utf8Event e, bool isTableRow)
    {
        (ulong user, ulong target) = (XxHash3.HashToUInt64(e.User, HashKey), XxHash3.HashToUInt64(e.Target, HashKey));
        ulong pair = (user * 0x9E3779B97F4A7C15) + target;
        bool repeated = isTableRow && (_pairs.Count < RowsRemembered ? !_pairs.Add(pair) : _pairs.Contains(pair));
        bool below = e.Type == EventType.Rating && e.Rating < minRating;
        (
            e.IsAboutLink && user == target
                ? ref _rows.SelfLinks
                : ref below ? ref _rows.Below : ref repeated ? ref _rows.Repeated : ref _rows.Used
        )++;
        untimed.Count(e, isTableRow);
        if (e.Type == EventType.Link)
        {
            Users.Linked.Add(user);
            Users.Linked.Add(target);
        }
        else if (e.Type is EventType.Rating or EventType.Join)
        {
            Users.Active.Add(user);
        }

        if (e.Type == EventType.Rating)
        {
            _ratings = (
                _ratings.Count + 1,
                Math.Min(_ratings.Least, e.Rating),
                Math.Max(_ratings.Most, e.Rating),
                _ratings.Reaching + (below ? 0 : 1)
            );
        }
    }

    /// <summary>Sums the file up, warns of what looks wrong, and lets go of what only counting needs.</summary>
    public void Finish(string? columnsFlag)
    {
        (long Count, string Why)[] skips =
        [
            (_rows.Bad, "bad"),
            (_rows.NotPositive, "with a weight of 0 or less"),
            (_rows.SelfLinks, "self-links"),
        ];
        string reasons = string.Join(", ", skips.Where(skip => skip.Count > 0).Select(skip => $"{skip.Count:N0} {skip.Why}"));
        Summary =
            $"{name}: {Rows:N0} rows read, {_rows.Used:N0} used, {_rows.Below:N0} below the lowest rating, "
            + $"{(_pairs.Count < RowsRemembered ? "" : "at least ")}{_rows.Repeated:N0} repeated, "
            + $"{Skipped:N0} skipped{(reasons == "" ? "" : $" ({reasons})")}.";
        _pairs.Clear();
        _pairs.TrimExcess();
        string advice = columnsFlag is null
            ? ""
            : $" If the column is no rating, say what it is, as in {columnsFlag}user,item,weight or {columnsFlag}user,item.";
        if (Rows == 0)
        {
            note($"Warning: {name} has no rows.");
        }
        else if (_ratings is { Count: > 0, Reaching: 0 })
        {
            note(
                $"Warning: no rating in {name} reaches the lowest that counts, {minRating}; the highest is {_ratings.Most}. "
                    + $"Set --min-rating.{advice}"
            );
        }
        else if (_ratings.Most > 10)
        {
            note(
                $"Warning: the ratings in {name} run from {_ratings.Least} to {_ratings.Most}, which looks like ids or counts. "
                    + $"On a wide scale, check --min-rating.{advice}"
            );
        }
    }
}
