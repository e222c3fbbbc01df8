using System.Runtime.CompilerServices;
using ImRw.Core.Exact;
using ImRw.Core.Storage;
using ImRw.Core.Walks;

namespace ImRw.Core.Selection;

/// <summary>For each user, what all visits after position 0 are worth, repeats included.</summary>
/// <param name="Expected">For one walk from each start.</param>
/// <param name="ExactSteps">How many of each visit's last steps that is exact in.</param>
/// <param name="Sampled">On the stored walks, in their fixed-point units.</param>
internal sealed record VisitWorths(double[] Expected, int ExactSteps, long[] Sampled);

/// <summary>
/// Works out <see cref="VisitWorths"/>. As many passes as there are steps give the exact values. Fewer passes start from the stored walks'
/// early visits, and make each visit's last steps exact: still unbiased, and far less noisy than the walks. Once used, it keeps 24 bytes a
/// user.
/// </summary>
internal sealed class ExpectedVisits(ExactInfluence exact)
{
    private readonly double[][] _upTo = [.. Enumerable.Repeat<double[]>([], exact.Settings.WalkLength + 1)];
    private object? _upToRevision;

    // The last result is kept with the revision of its walks, so that it serves all the campaigns of an audience.
    private double[] _expected = [];
    private long[] _sampled = [];
    private long[] _early = [];
    private ((object, object?) Revision, int ExactSteps) _known;

    public ExactInfluence Exact => exact;

    private int WalkLength => exact.Settings.WalkLength;

    /// <summary>With up to all steps exact. Valid until the next call.</summary>
    public VisitWorths Of(SampleView walks, int exactSteps)
    {
        if (_known != (walks.Revision, exactSteps))
        {
            _known = default;
            Arrays.EnsureTable(ref _sampled, exact.Graph.Users.Limit);
            Arrays.EnsureTable(ref _early, exact.Graph.Users.Limit);
            walks.Reader.SumVisits(WalkLength - exactSteps, _sampled, _early);
            Span<double> expected = exact.Pass.Forward(exactSteps, (position, visits) =>
            {
                TakeEarlyVisits(position == 0 ? visits : [], 1.0 / walks.Sample.OneUser);
                walks.Sample.Starts.AddTo(position < exactSteps ? visits : []);
            });
            Keep(expected, ref _expected);
            _known = (walks.Revision, exactSteps);
        }

        return new VisitWorths(_expected, exactSteps, _sampled);
    }

    /// <summary>
    /// With all steps exact, for walks that have a base set: what visits are worth above the floors, less what the floors take from a
    /// user's own
    /// walks. A walk that stands at a user without having met the base set has the floor that a new one from there would, with the steps
    /// that are left.
    /// </summary>
    public VisitWorths AboveBase(SampleView walks, int[] baseUsers)
    {
        int users = exact.Graph.Users.Limit;
        _known = default;
        _upToRevision = null;
        Arrays.EnsureTable(ref _sampled, users);
        Arrays.EnsureTable(ref _early, users);
        Arrays.EnsureTable(ref _expected, users);
        walks.Reader.SumVisits(0, _sampled, _early);
        exact.Hitting(baseUsers, (steps, hitting) => Keep(hitting, ref _upTo[steps]));
        exact.Pass.Forward(WalkLength, (position, standing) =>
        {
            walks.Sample.Starts.AddTo(position == 0 ? standing : []);
            bool meets = exact.Settings.MeetsAt(position);
            double[] floors = _upTo[WalkLength - position];
            for (int user = 0; user < users; user++)
            {
                _expected[user] =
                    position > 0 ? _expected[user] + (standing[user] * (1 - floors[user]))
                    : meets ? -standing[user] * floors[user]
                    : 0;
            }

            foreach (int user in meets ? baseUsers : [])
            {
                standing[user] = 0;
            }
        });
        return new VisitWorths(_expected, WalkLength, _sampled);
    }

    /// <summary>With all steps exact. It keeps each position's result, at 8 more bytes a user each. Valid until the next call.</summary>
    public (VisitWorths All, FirstVisits First) WithFirstVisits(SampleView walks)
    {
        if (_upToRevision != walks.Sample.Revision)
        {
            exact.Pass.Forward(WalkLength, (position, visits) =>
            {
                Keep(visits, ref _upTo[position]);
                walks.Sample.Starts.AddTo(visits);
            });
            _upToRevision = walks.Sample.Revision;
        }

        return (
            new VisitWorths(_upTo[^1], WalkLength, Of(walks, exactSteps: 0).Sampled),
            new FirstVisits(walks.Sample.Graph, walks.Sample.Settings, walks.Sample.Starts, _upTo)
        );
    }

    private static void Keep(Span<double> visits, ref double[] table)
    {
        Arrays.EnsureTable(ref table, visits.Length);
        visits.CopyTo(table);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TakeEarlyVisits(Span<double> visits, double perUnit)
    {
        for (int user = 0; user < visits.Length; user++)
        {
            visits[user] = _early[user] * perUnit;
        }
    }
}
