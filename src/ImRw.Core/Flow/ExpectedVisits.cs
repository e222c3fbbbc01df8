using System.Runtime.CompilerServices;
using ImRw.Core.Network;
using ImRw.Core.Sampling;
using ImRw.Core.Storage;
using ImRw.Core.Walks;

namespace ImRw.Core.Flow;

/// <summary>
/// For each user, the expected worth of all visits after position 0, summed over one walk from each of a sample's owners. A pass over
/// the network takes one step of every walk at once, by equation (2), and as many passes as there are steps give the exact value.
/// Fewer passes start from the stored walks' early visits, and make each visit's last steps exact: still unbiased, and far less noisy
/// than the walks. Scratch space, once used: 8 bytes a user for each channel and each part, and 32 for the results.
/// </summary>
internal sealed class ExpectedVisits(Hypergraph graph, WalkSettings settings)
{
    private const long MostEntriesOfOnePart = 1 << 17;
    private const long EntriesOfFurtherParts = 1 << 24;
    private const int MostParts = 8;

    private readonly double[][] _arrivals = [.. Enumerable.Repeat<double[]>([], MostParts)];

    // For each channel and user: the worth that leaves them for each unit of a choice's weight.
    private readonly double[][] _leaving = [.. Enumerable.Repeat<double[]>([], graph.Channels)];
    private double[] _stopped = [];

    // The last result is kept with the revision of its walks, so that campaigns with one audience share it.
    private double[] _expected = [];
    private long[] _sampled = [];
    private long[] _early = [];
    private (object? Revision, int ExactSteps) _known;
    private readonly double[][] _upTo = [.. Enumerable.Repeat<double[]>([], settings.WalkLength + 1)];
    private object? _upToRevision;

    /// <summary>How many list entries a pass reads.</summary>
    public long Entries => graph.Counts.Links + (2 * graph.Counts.Activities) + graph.Users.Limit;

    /// <summary>The network's size decides this, not the machine, so that sums round alike everywhere.</summary>
    private int Parts => Entries <= MostEntriesOfOnePart ? 1 : (int)Math.Clamp(Entries / EntriesOfFurtherParts, 2, MostParts);

    private ParallelOptions Threads => new() { MaxDegreeOfParallelism = settings.Threads };

    /// <summary>With up to all steps exact. Valid until the next call.</summary>
    public VisitWorths Of(SampleView walks, int exactSteps)
    {
        if (_known != (walks.Sample.Revision, exactSteps))
        {
            Arrays.EnsureTable(ref _expected, graph.Users.Limit);
            Arrays.EnsureTable(ref _sampled, graph.Users.Limit);
            Arrays.EnsureTable(ref _early, graph.Users.Limit);
            _known = default;
            walks.Reader.SumVisits(settings.WalkLength - exactSteps, _sampled, _early);
            StartFromEarlyVisits(1.0 / walks.Sample.OneUser);
            Advance(_expected, walks.Sample, exactSteps, stops: []);
            _known = (walks.Sample.Revision, exactSteps);
        }

        return new VisitWorths(_expected, exactSteps, _sampled);
    }

    /// <summary>With all steps exact. It keeps each position's result, at 8 more bytes a user each. Valid until the next call.</summary>
    public (VisitWorths All, FirstVisits First) WithFirstVisits(SampleView walks)
    {
        if (_upToRevision != walks.Sample.Revision)
        {
            for (int position = 0; position <= settings.WalkLength; position++)
            {
                Arrays.EnsureTable(ref _upTo[position], graph.Users.Limit);
                if (position > 0)
                {
                    _upTo[position - 1].AsSpan(0, graph.Users.Limit).CopyTo(_upTo[position]);
                    Advance(_upTo[position], walks.Sample, passes: 1, stops: []);
                }
            }

            _upToRevision = walks.Sample.Revision;
        }

        return (
            Of(walks, exactSteps: 0) with
            {
                Expected = _upTo[^1],
                ExactSteps = settings.WalkLength,
            },
            new FirstVisits(walks.Sample, _upTo)
        );
    }

    /// <summary>The exact I(S): what arrives at the seeds if walks end there.</summary>
    public double Influence(WalkSample walks, int[] seeds)
    {
        Arrays.EnsureTable(ref _stopped, graph.Users.Limit);
        Array.Clear(_stopped);
        Advance(_stopped, walks, settings.WalkLength, seeds);
        return seeds.Sum(seed => _stopped[seed] + walks.StartsAt(seed));
    }

    /// <summary>Turns the worth of the visits up to some position into that of the visits up to so many positions later.</summary>
    private void Advance(double[] visits, WalkSample owners, int passes, int[] stops)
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

    private (int First, int End) UsersOf(int part) =>
        ((int)((long)graph.Users.Limit * part / Parts), (int)((long)graph.Users.Limit * (part + 1) / Parts));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void StartFromEarlyVisits(double perUnit)
    {
        Span<double> expected = _expected.AsSpan(0, graph.Users.Limit);
        for (int user = 0; user < expected.Length; user++)
        {
            expected[user] = _early[user] * perUnit;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Leave(int part, WalkSample owners, double[] visits)
    {
        (int first, int end) = UsersOf(part);
        (ProfileTable profiles, AdjacencyLists choices, int channels) = (graph.Profiles, graph.Choices, graph.Channels);
        for (int channel = 0; channel < channels; channel++)
        {
            (double[] leaving, double usual) = (_leaving[channel], profiles.DefaultShares[channel]);
            (bool ownShares, double decay) = (profiles.AnyOwnShares, settings.Decay);
            for (int user = first; user < end; user++)
            {
                // An empty list gives no number, which nothing reads.
                double standing = visits[user] + owners.StartsAt(user);
                double share = ownShares ? profiles.SharesOf(user)[channel] : usual;
                leaving[user] = standing * decay * share / choices.TotalWeight((user * channels) + channel);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Arrive(int part, double[] visits)
    {
        (int first, int end) = UsersOf(part);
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
