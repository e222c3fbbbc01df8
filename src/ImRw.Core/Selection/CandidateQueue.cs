using System.Runtime.CompilerServices;
using ImRw.Core.Network;

namespace ImRw.Core.Selection;

/// <summary>A user's gain, and their score (the gain, or the gain per cost), as they were when F(S) was <see cref="AtTotal"/>.</summary>
internal readonly record struct Candidate(int User, long Gain, double Score, long AtTotal);

/// <summary>
/// Users by their present score, ties by id. F is submodular, so an old score is an upper bound, and only the front of the
/// queue is ever scored again. Users are admitted in falling bands of stand-alone score, so most never enter at all.
/// </summary>
internal sealed class CandidateQueue(Hypergraph graph, Coverage coverage, IReadOnlySet<int> barred, bool perCost)
{
    private const double BandRatio = 4;

    private readonly PriorityQueue<Candidate, Candidate> _queue = new(new BestFirst(graph, perCost));

    // Everyone whose stand-alone score is at least this has been admitted.
    private double _floor = double.PositiveInfinity;
    private double _bestOutside = double.NaN;

    /// <summary>Removes the best candidate who costs at most this much. Dearer ones met on the way are dropped for good.</summary>
    public bool TryTake(double maxCost, out Candidate best)
    {
        while (true)
        {
            bool any = _queue.TryPeek(out best, out _);
            if (_floor > 0 && (!any || best.Score < _floor))
            {
                AdmitBand();
            }
            else if (!any)
            {
                return false;
            }
            else if (graph.Profiles.Of(best.User).Cost > maxCost)
            {
                _queue.Dequeue();
            }
            else if (best.AtTotal == coverage.Total)
            {
                _queue.Dequeue();
                return true;
            }
            else
            {
                Candidate fresh = Score(best.User, coverage.Gain(best.User), coverage.Total);
                _queue.DequeueEnqueue(fresh, fresh);
            }
        }
    }

    public void PutBack(Candidate candidate) => _queue.Enqueue(candidate, candidate);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Candidate Score(int user, long gain, long atTotal) =>
        new(user, gain, perCost ? Math.Min(double.MaxValue, gain / graph.Profiles.Of(user).Cost) : gain, atTotal);

    /// <summary>One pass over the users. The first admits nobody and only finds the best score.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AdmitBand()
    {
        double ceiling = _floor;
        double floor = double.IsNaN(_bestOutside) ? ceiling : _bestOutside / BandRatio;
        double bestOutside = 0;
        ReadOnlySpan<long> visitWorth = coverage.VisitWorth;

        // Without costs, most users are passed over by one comparison: they can neither get in nor be the best outside.
        long negligible = long.MinValue;
        for (int user = 1; user < visitWorth.Length; user++)
        {
            if (visitWorth[user] <= negligible)
            {
                continue;
            }

            Candidate candidate = Score(user, coverage.StandAloneGain(user), 0);
            if (candidate.Score < floor)
            {
                bestOutside = Math.Max(bestOutside, candidate.Score);
                negligible = perCost ? negligible : Math.Max(negligible, candidate.Gain - coverage.OwnWorth);
            }
            else if (candidate.Score < ceiling && graph.Users.IsUsed(user) && !barred.Contains(user))
            {
                PutBack(candidate);
            }
        }

        (_floor, _bestOutside) = (floor, bestOutside);
    }

    private sealed class BestFirst(Hypergraph graph, bool perCost) : IComparer<Candidate>
    {
        public int Compare(Candidate x, Candidate y)
        {
            int order = perCost ? y.Score.CompareTo(x.Score) : y.Gain.CompareTo(x.Gain);
            return order != 0 ? order : graph.Users[x.User].SequenceCompareTo(graph.Users[y.User]);
        }
    }
}
