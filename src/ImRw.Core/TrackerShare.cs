using ImRw.Core.Cascades;
using ImRw.Core.Cluster;
using ImRw.Core.Model;
using ImRw.Core.Queries;
using ImRw.Core.Walks;

namespace ImRw.Core;

/// <summary>
/// Makes a tracker one of several that each hold the whole network, but only a share of its walks. Together they give the seed sets of a
/// tracker that held them all. How questions get from one to another is the caller's business, as is holding all at the same events
/// meanwhile. Like its tracker, it is for one thread at a time.
/// </summary>
public sealed class TrackerShare
{
    private readonly InfluenceTracker _tracker;
    private readonly IdHashes _hashes;
    private readonly Tallies<(SampleKey, BaseKey?, int)> _tallies = new();
    private string[] _others = [];
    private (ISampler Of, Func<byte[], byte[]> Answer)? _answerer;

    /// <summary>
    /// From now on the tracker holds no walks until <see cref="Divide"/>, and selects only within <see cref="Together"/>.
    /// </summary>
    public TrackerShare(InfluenceTracker tracker)
    {
        ArgumentNullException.ThrowIfNull(tracker);
        _tracker = tracker;
        _hashes = new IdHashes(tracker.Network.Graph);
        tracker.Network.Graph.ResettingChanges += () => Fingerprint();
        tracker.SeedSetMaker.StartOver(new WalkShare([], ""));
    }

    /// <summary>An answer about all users comes in pages of about this size.</summary>
    internal int PageBytes { get; init; } = 8 << 20;

    private SeedSetMaker SeedSetMaker => _tracker.SeedSetMaker;

    /// <summary>
    /// The same for trackers with the same users, links, numbers of activities, sums of weights, segments and shares, in whatever order
    /// they got them.
    /// </summary>
    public ulong Fingerprint()
    {
        _hashes.Update(_tracker.Events);
        return _hashes.Fingerprint;
    }

    /// <summary>
    /// Takes one member's share. If that is another than before, the walks are dropped, and the next question draws the new ones.
    /// </summary>
    /// <param name="members">All their names, in any order.</param>
    /// <param name="member">This one's.</param>
    /// <returns>Whether the walks were dropped.</returns>
    /// <exception cref="InsufficientMemoryException">The share would not fit the tracker's budget. Nothing has changed.</exception>
    public bool Divide(IReadOnlyList<string> members, string member)
    {
        string[] others = [.. members.Where(name => name != member).Order(StringComparer.Ordinal)];
        if (SeedSetMaker.Sampler.Share?.Member == member && others.SequenceEqual(_others))
        {
            return false;
        }

        var share = new WalkShare([member, .. others], member);
        long bytes = _tracker.NetworkBytes + SeedSetMaker.Sampler.BytesUnder(share);
        if (bytes > _tracker.MemoryBudgetBytes)
        {
            throw new InsufficientMemoryException(
                $"As one of {others.Length + 1}, a worker needs {bytes >> 20} MiB for the network and its share of the walks, over its memory "
                    + $"budget of {_tracker.MemoryBudgetBytes >> 20} MiB. Add workers, or give each more memory."
            );
        }

        _others = others;
        _answerer = null;
        _tallies.Clear();
        SeedSetMaker.StartOver(share);
        return true;
    }

    /// <summary>Answers what another member asks within its <see cref="Together"/>.</summary>
    /// <exception cref="TrackerException">That member has another network.</exception>
    public byte[] Answer(byte[] question)
    {
        _tracker.Refresh();
        Fingerprint();
        ISampler sampler = SeedSetMaker.Sampler;
        if (_answerer?.Of != sampler)
        {
            _answerer = (
                sampler,
                sampler is SetSampler { Sets: var sets }
                    ? new SetAnswerer(sets, PageBytes).Answer
                    : new ShareAnswerer(((WalkSampler)sampler).Walks, _hashes, PageBytes).Answer
            );
        }

        return SeedSetMaker.OnSamples(() => _answerer!.Value.Answer(question));
    }

    /// <summary>Runs work in which the tracker may select and explain. No member may apply an event or divide anew meanwhile.</summary>
    /// <param name="ask">
    /// Takes a question to the named member's <see cref="Answer"/>. It is called for several members at once, and should fail with a
    /// <see cref="TrackerException"/>, which ends the selection and spares the walks.
    /// </param>
    /// <param name="work">Uses the tracker.</param>
    public T Together<T>(Func<string, byte[], byte[]> ask, Func<T> work)
    {
        ArgumentNullException.ThrowIfNull(work);
        Fingerprint();
        return SeedSetMaker.Sampler is SetSampler { Sets: var sets }
            ? WithSets(sets, ask, work)
            : WithWalks(((WalkSampler)SeedSetMaker.Sampler).Walks, ask, work);
    }

    private T WithSets<T>(StoredSets sets, Func<string, byte[], byte[]> ask, Func<T> work)
    {
        Func<byte[], byte[]> Asking(string other) => question => ask(other, question);

        sets.Consult(sets.Share is { Member: not "" } ? new SetPeers(sets.Graph, [.. _others.Select(Asking)]) : null);
        try
        {
            return work();
        }
        finally
        {
            sets.Consult(null);
        }
    }

    private T WithWalks<T>(StoredWalks samples, Func<string, byte[], byte[]> ask, Func<T> work)
    {
        samples.Lead();
        ClusterReader? last = null;
        (object, object?)? revision = null;
        samples.Others = samples.Share is { Member: not "" } ? Join : null;
        try
        {
            return work();
        }
        finally
        {
            samples.Others = null;
        }

        // Campaigns with one audience come one after another, and share its totals.
        IWalkReader Join(SampleView here)
        {
            if (revision != here.Revision)
            {
                PeerReader[] peers =
                [
                    .. _others.Select(other => new PeerReader(here.Sample, here.Base?.Key, question => ask(other, question))),
                ];
                last = new ClusterReader(
                    here.Sample,
                    here.Reader,
                    here.Base?.Key,
                    peers,
                    _hashes,
                    _tallies,
                    ShareAnswerer.MostTallies(samples) / 2
                );
                revision = here.Revision;
            }

            return _others.Length == 0 ? here.Reader : last!;
        }
    }
}
