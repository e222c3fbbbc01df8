using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using ImRw.Core.Network;
using ImRw.Core.Storage;
using ImRw.Core.Walks;

namespace ImRw.Core.Flow;

/// <summary>
/// For each user, the expected worth of all visits after position 0, summed over one walk from each of a store's owners. A pass over
/// the network takes one step of every walk at once, by equation (2), and as many passes as there are steps give the exact value.
/// Fewer passes start from the stored walks' early visits, and make each visit's last steps exact: still unbiased, and far less noisy
/// than the walks. Scratch space, once used: 8 bytes a user for each channel and each part, and 24 for the results.
/// </summary>
internal sealed class ExpectedVisits(Hypergraph graph, WalkSettings settings)
{
    private const long MostEntriesOfOnePart = 1 << 17;
    private const long EntriesOfFurtherParts = 1 << 24;
    private const int MostParts = 8;

    /// <summary>Most lists of visits still lie in the order in which a build laid them out.</summary>
    private const int EntriesAhead = 256;

    private readonly double[][] _arrivals = [.. Enumerable.Repeat<double[]>([], MostParts)];

    // For each channel and user: the worth that leaves them for each unit of a choice's weight.
    private readonly double[][] _leaving = [.. Enumerable.Repeat<double[]>([], graph.Channels)];
    private double[] _stopped = [];

    // The last result is kept with the revision of its walks, so that campaigns with one audience share it.
    private double[] _expected = [];
    private long[] _sampled = [];
    private (object? Revision, int ExactSteps) _known;
    private readonly double[][] _upTo = [.. Enumerable.Repeat<double[]>([], settings.WalkLength + 1)];
    private object? _upToRevision;

    /// <summary>How many list entries a pass reads.</summary>
    public long Entries => graph.Counts.Links + (2 * graph.Counts.Activities) + graph.Users.Limit;

    /// <summary>The network's size decides this, not the machine, so that sums round alike everywhere.</summary>
    private int Parts => Entries <= MostEntriesOfOnePart ? 1 : (int)Math.Clamp(Entries / EntriesOfFurtherParts, 2, MostParts);

    private ParallelOptions Threads => new() { MaxDegreeOfParallelism = settings.Threads };

    /// <summary>With up to all steps exact. Valid until the next call.</summary>
    public VisitWorths Of(WalkStore walks, int exactSteps)
    {
        if (_known != (walks.Revision, exactSteps))
        {
            Arrays.EnsureTable(ref _expected, graph.Users.Limit);
            Arrays.EnsureTable(ref _sampled, graph.Users.Limit);
            Parallel.For(0, MostParts, Threads, part => Sample(UsersOf(part, MostParts), walks, settings.WalkLength - exactSteps));
            Advance(_expected, walks.Table, exactSteps, stops: []);
            _known = (walks.Revision, exactSteps);
        }

        return new VisitWorths(_expected, exactSteps, _sampled);
    }

    /// <summary>With all steps exact. It keeps each position's result, at 8 more bytes a user each. Valid until the next call.</summary>
    public (VisitWorths All, FirstVisits First) WithFirstVisits(WalkStore walks)
    {
        if (_upToRevision != walks.Revision)
        {
            for (int position = 0; position <= settings.WalkLength; position++)
            {
                Arrays.EnsureTable(ref _upTo[position], graph.Users.Limit);
                if (position > 0)
                {
                    _upTo[position - 1].AsSpan(0, graph.Users.Limit).CopyTo(_upTo[position]);
                    Advance(_upTo[position], walks.Table, passes: 1, stops: []);
                }
            }

            _upToRevision = walks.Revision;
        }

        return (Of(walks, exactSteps: 0) with { Expected = _upTo[^1], ExactSteps = settings.WalkLength }, new FirstVisits(walks, _upTo));
    }

    /// <summary>The exact I(S): what arrives at the seeds if walks end there.</summary>
    public double Influence(WalkStore walks, int[] seeds)
    {
        Arrays.EnsureTable(ref _stopped, graph.Users.Limit);
        Array.Clear(_stopped);
        Advance(_stopped, walks.Table, settings.WalkLength, seeds);
        return seeds.Sum(seed => _stopped[seed] + Math.Min(1, walks.Table.SeatOf(seed)));
    }

    /// <summary>Turns the worth of the visits up to some position into that of the visits up to so many positions later.</summary>
    private void Advance(double[] visits, WalkTable owners, int passes, int[] stops)
    {
        int users = graph.Users.Limit;
        foreach (ref double[] leaving in _leaving.AsSpan())
        {
            Arrays.EnsureTable(ref leaving, users);
        }

        InParts(part =>
        {
            Arrays.EnsureTable(ref _arrivals[part], users);
            Leave(part, owners, visits);
        });
        for (int left = passes - 1; left >= 0; left--)
        {
            foreach (int stop in stops)
            {
                Array.ForEach(_leaving, leaving => leaving[stop] = 0);
            }

            InParts(part => NetworkPass.Run(graph, _leaving, _arrivals[part].AsSpan(0, users), part, Parts));
            InParts(part =>
            {
                Arrive(part, visits);
                if (left > 0)
                {
                    Leave(part, owners, visits);
                }
            });
        }
    }

    private void InParts(Action<int> work) => Parallel.For(0, Parts, Threads, work);

    private (int First, int End) UsersOf(int part, int parts) =>
        ((int)((long)graph.Users.Limit * part / parts), (int)((long)graph.Users.Limit * (part + 1) / parts));

    /// <summary>Adds up each user's stored visits twice in one scan: all of them, and those up to this position to start from.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sample((int First, int End) users, WalkStore walks, int lastPosition)
    {
        Span<Vector128<long>> worths = stackalloc Vector128<long>[byte.MaxValue + 1];
        for (int position = 1; position <= settings.WalkLength; position++)
        {
            worths[position] = Vector128.Create(walks.Index.Worth[position], position <= lastPosition ? walks.Index.Worth[position] : 0);
        }

        (CellLists lists, int positionMask, double perUnit) = (walks.Index.Visits, walks.Table.PositionMask, 1.0 / walks.OneUser);
        for (int user = users.First; user < users.End; user++)
        {
            CpuCache.Prefetch(lists.Values, lists.Extents[user].Offset + EntriesAhead);
            Vector128<long> sums = default;
            foreach (int visit in lists[user])
            {
                sums += worths[(byte)(visit & positionMask)];
            }

            _sampled[user] = sums[0];
            _expected[user] = sums[1] * perUnit;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Leave(int part, WalkTable owners, double[] visits)
    {
        (int first, int end) = UsersOf(part, Parts);
        (ProfileTable profiles, AdjacencyLists choices, int channels) = (graph.Profiles, graph.Choices, graph.Channels);
        for (int channel = 0; channel < channels; channel++)
        {
            (double[] leaving, double usual) = (_leaving[channel], profiles.DefaultShares[channel]);
            (bool ownShares, double decay) = (profiles.AnyOwnShares, settings.Decay);
            for (int user = first; user < end; user++)
            {
                // An empty list gives no number, which nothing reads.
                double standing = visits[user] + Math.Min(1, owners.SeatOf(user));
                double share = ownShares ? profiles.SharesOf(user)[channel] : usual;
                leaving[user] = standing * decay * share / choices.TotalWeight((user * channels) + channel);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Arrive(int part, double[] visits)
    {
        (int first, int end) = UsersOf(part, Parts);
        Span<double> sums = visits.AsSpan(first..end);
        _arrivals[0].AsSpan(first..end).CopyTo(sums);
        foreach (double[] arrivals in _arrivals.AsSpan(1, Parts - 1))
        {
            ReadOnlySpan<double> terms = arrivals.AsSpan(first, sums.Length);
            for (int at = 0; at < sums.Length; at++)
            {
                sums[at] += terms[at];
            }
        }
    }
}
