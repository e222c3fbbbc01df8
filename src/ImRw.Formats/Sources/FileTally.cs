using System.Runtime.CompilerServices;

namespace ImRw.Formats.Sources;

/// <summary>Accounts for every row of one file, and notices what suggests that it was not read as meant.</summary>
/// <param name="file">How the file was understood.</param>
/// <param name="repeats">Null among events and profiles, where a second word on a pair is an update.</param>
/// <param name="minRating">The lowest that counts.</param>
/// <param name="bad">Decides on the bad rows.</param>
/// <param name="untimed">Counts the rows without a time.</param>
/// <param name="users">Gets the file's users.</param>
/// <param name="overlap">Compares those with other files'.</param>
/// <param name="note">Is told of what looks wrong.</param>
internal sealed class FileTally(
    Understanding file,
    RepeatCounter? repeats,
    double minRating,
    BadRows bad,
    UntimedEvents untimed,
    FileUsers users,
    UserOverlap overlap,
    Action<string> note
)
{
    private const int RowsAtOnce = 64;

    private (long Used, long Below, long NotPositive, long Negative, long SelfLinks) _rows;
    private (long Count, double Least, double Most, long Reaching) _ratings = (0, double.MaxValue, double.MinValue, 0);

    public IEnumerable<string> UntimedWarnings => untimed.Warnings(file.Name);

    /// <summary>Set with the last chunk.</summary>
    public string Summary { get; private set; } = "";

    /// <summary>Keeps the compiler from dropping the reads that fill the cache.</summary>
    public ulong Touched { get; private set; }

    private long Rows => _rows.Used + _rows.Below + Skipped;

    private long Skipped => bad.Count + _rows.NotPositive + _rows.SelfLinks;

    /// <summary>Takes the file's chunks in order, and leaves in each the events that may be used.</summary>
    /// <exception cref="UsageException">The reading ends here.</exception>
    public void Take(RowChunk chunk, Action? atEnd)
    {
        for (int first = 0; first < chunk.Good.Length; first += RowsAtOnce)
        {
            Count(chunk.Good.Slice(first, Math.Min(RowsAtOnce, chunk.Good.Length - first)), chunk.Events);
        }

        foreach (string id in chunk.OddIds)
        {
            overlap.NoteOdd(id);
        }

        _rows.NotPositive += chunk.NotPositive;
        _rows.Negative += chunk.Negative;
        bad.Take(chunk, Rows - bad.Count);
        users.IsWhole = chunk is { IsLast: true, Failure: null };
        try
        {
            if (users.IsWhole)
            {
                atEnd?.Invoke();
                Finish();
            }

            if (users.Items is not null && (users.IsWhole || chunk.Number == 0))
            {
                overlap.CheckOrder();
            }
        }
        catch (UsageException)
        {
            chunk.Events.Clear();
            throw;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Count(ReadOnlySpan<GoodRow> rows, EventBatch events)
    {
        ulong touched = 0;
        bool areLinks = events[rows[0].Event].IsAboutLink;
        foreach (GoodRow row in rows)
        {
            touched += areLinks ? users.Linked.Touch(row.User) + users.Linked.Touch(row.Target) : users.Active.Touch(row.User);
        }

        Touched += touched;
        foreach (GoodRow row in rows)
        {
            Utf8Event e = events[row.Event];
            bool isSelfLink = e.IsAboutLink && row.User == row.Target;
            bool below = e.Type == EventType.Rating && e.Rating < minRating;
            (isSelfLink ? ref _rows.SelfLinks : ref below ? ref _rows.Below : ref _rows.Used)++;
            repeats?.Add(
                (row.User * 0x9E3779B97F4A7C15) + row.Target,
                counts: !isSelfLink && !below && e.Type is not (EventType.Unlink or EventType.Leave)
            );
            untimed.Count(e, isTableRow: repeats is not null);
            if (e.Type == EventType.Link)
            {
                users.Linked.Add(row.User);
                users.Linked.Add(row.Target);
            }
            else if (e.Type is EventType.Rating or EventType.Join)
            {
                users.Active.Add(row.User);
                users.Items?.Add(row.Target);
            }
            else if (e.Type == EventType.Profile)
            {
                users.Profiled.Add(row.User);
            }

            if (e.Type == EventType.Rating)
            {
                _ratings.Count++;
                _ratings.Least = Math.Min(_ratings.Least, e.Rating);
                _ratings.Most = Math.Max(_ratings.Most, e.Rating);
                _ratings.Reaching += below ? 0 : 1;
            }
        }
    }

    /// <summary>Sums the file up, and warns of what looks wrong.</summary>
    private void Finish()
    {
        (long Count, string Why)[] skips =
        [
            (bad.Count, "bad"),
            (_rows.NotPositive, "with a weight of 0 or less"),
            (_rows.SelfLinks, "self-links"),
        ];
        (long repeated, bool isExact) = repeats?.Finish() ?? (0, true);
        string reasons = string.Join(", ", skips.Where(skip => skip.Count > 0).Select(skip => $"{skip.Count:N0} {skip.Why}"));
        Summary =
            $"{Rows:N0} rows read, {_rows.Used - repeated:N0} used, {_rows.Below:N0} below the lowest rating, "
            + $"{(isExact ? "" : "at least ")}{repeated:N0} repeated, "
            + $"{Skipped:N0} skipped{(reasons == "" ? "" : $" ({reasons})")}";
        string advice = file.IfNoRatings is null ? "" : $" {file.IfNoRatings}";
        if (Rows == 0)
        {
            note($"Warning: {file.Name} has no rows.");
        }
        else if (_rows.Negative > _rows.Used)
        {
            note(
                $"Warning: most weights in {file.Name} are negative, and those rows are skipped. To count every row alike, use {file.FlagWithoutWeights}."
            );
        }
        else if (_ratings is { Count: > 0, Reaching: 0 })
        {
            note(
                $"Warning: no rating in {file.Name} reaches the lowest that counts, {minRating}; the highest is {_ratings.Most}. "
                    + $"Set --min-rating.{advice}"
            );
        }
        else if (_ratings.Most > 10)
        {
            note(
                $"Warning: the ratings in {file.Name} run from {_ratings.Least} to {_ratings.Most}, which looks like ids or counts. "
                    + $"On a wide scale, check --min-rating.{advice}"
            );
        }
    }
}
