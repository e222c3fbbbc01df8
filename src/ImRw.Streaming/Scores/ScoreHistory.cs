using ImRw.Streaming.Tracking;

namespace ImRw.Streaming.Scores;

/// <summary>
/// A user whose score has moved. <see cref="Before"/> is null for one who was not among the best that are remembered, and
/// <see cref="Change"/> is then the least that it can be.
/// </summary>
internal sealed record Mover(string User, double Score, double? Before, double Change);

/// <summary>Those who have risen and fallen most since a moment, which is that of the record nearest to the one asked for.</summary>
internal sealed record Movers(DateTime Since, IReadOnlyList<Mover> Risen, IReadOnlyList<Mover> Fallen);

/// <summary>The best users' scores at past moments, which lie further apart the older they are. Thread-safe.</summary>
internal sealed class ScoreHistory
{
    private const int UsersKept = 10_000;

    /// <summary>A record goes once those beside it are closer together than this share of its age. A year then takes about eighty.</summary>
    private const double Spacing = 0.3;

    /// <summary>A smaller move is the noise of the scores.</summary>
    private const double LeastMove = 0.01;

    private readonly Lock _gate = new();
    private readonly List<Past> _records = [];
    private long _erasures;

    /// <summary>Does nothing if the last record is younger than the pause.</summary>
    public void Record(DateTimeOffset now, IReadOnlyList<UserScore> scores, TimeSpan pause, Erasures erasures)
    {
        lock (_gate)
        {
            DropErased(erasures);
            if (_records is [.., var last] && now - last.At < pause / 2)
            {
                return;
            }

            // The records share their ids, which are most of their memory.
            HashSet<string> known = [.. _records.LastOrDefault()?.Users.Select(one => one.User) ?? []];
            UserScore[] best =
            [
                .. scores.Take(UsersKept).Select(one => known.TryGetValue(one.User, out string? id) ? one with { User = id } : one),
            ];
            _records.Add(new Past(now, best, scores.Count > UsersKept ? scores[UsersKept].Score : null));
            for (int index = _records.Count - 2; index > 0; index--)
            {
                if (_records[index + 1].At - _records[index - 1].At < Spacing * (now - _records[index].At))
                {
                    _records.RemoveAt(index);
                }
            }
        }
    }

    /// <summary>Call after a record. Someone who has left the network has a score of 0.</summary>
    public Movers MoversSince(DateTimeOffset since, IReadOnlyList<UserScore> scores, int limit, Erasures erasures)
    {
        Past past;
        lock (_gate)
        {
            // A record stands until the next, since one is made only after a change.
            DropErased(erasures);
            past = _records.FindLast(record => record.At <= since) ?? _records[0];
        }

        Dictionary<string, double> before = past.Users.ToDictionary(one => one.User, one => one.Score);
        List<Mover> movers = [];
        foreach ((string user, double score, _) in scores)
        {
            bool known = before.Remove(user, out double old) || past.Floor is null;
            double change = known ? score - old : Math.Max(0, score - past.Floor!.Value);
            if (Math.Abs(change) > LeastMove * Math.Max(score, old))
            {
                movers.Add(new Mover(user, score, known ? old : null, change));
            }
        }

        movers.AddRange(before.Select(gone => new Mover(gone.Key, 0, gone.Value, -gone.Value)));
        Mover[] Most(int sign) =>
            [
                .. movers
                    .Where(one => sign * one.Change > 0)
                    .OrderByDescending(one => sign * one.Change)
                    .ThenBy(one => one.User, StringComparer.Ordinal)
                    .Take(limit),
            ];
        return new Movers(past.At.UtcDateTime, Most(1), Most(-1));
    }

    private void DropErased(Erasures erasures)
    {
        long count = erasures.Count;
        HashSet<string> erased =
            count == _erasures
                ? []
                : [.. _records.SelectMany(record => record.Users).Select(one => one.User).Distinct().Where(erasures.Has)];
        for (int index = 0; erased.Count > 0 && index < _records.Count; index++)
        {
            _records[index] = _records[index] with { Users = Array.FindAll(_records[index].Users, one => !erased.Contains(one.User)) };
        }

        _erasures = count;
    }

    /// <summary>No other user had more than the floor, which is null if there was none.</summary>
    private sealed record Past(DateTimeOffset At, UserScore[] Users, double? Floor);
}
