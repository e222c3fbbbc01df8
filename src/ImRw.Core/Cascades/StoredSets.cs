using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Walks;

namespace ImRw.Core.Cascades;

/// <summary>The users whose sets count as covered: a campaign's base set, if it has one, and some more.</summary>
internal sealed record Covering(BaseKey? Base, int[] Users);

/// <summary>The other members of a cluster, while they can be asked about their sets.</summary>
internal interface ISetPeers
{
    /// <summary>Moves their parts of a sample while <paramref name="here"/> moves this one's, and sums them all.</summary>
    SetCensus MoveTo(string? segment, int step, long mostMembers, Func<SetCensus> here);

    /// <summary>Joins their parts of a sample to this one's.</summary>
    ISetPart Join(string? segment, int step, Covering covering, ISetPart here);
}

/// <summary>A sample at its step, with the number of its sets in all members of a cluster.</summary>
internal sealed record SettledSets(SetSample Sample, int Step, long Sets);

/// <summary>
/// All the reverse-reachable sets of one graph: everyone's, and each audience's. A kept audience is repaired with the rest. Any other is
/// drawn
/// when it is asked for, to the very same sets, and dropped at the network's next change.
/// </summary>
internal sealed class StoredSets
{
    private readonly CascadeRule _rule;
    private readonly WalkSettings _settings;
    private readonly CoinTable _coins;
    private readonly SetDrawer[] _drawers;
    private readonly Dictionary<string, SetSample> _audiences = [];
    private HashSet<string> _kept = [];
    private SetSample? _everyone;
    private ISetPeers? _peers;
    private double _roomBytes = double.PositiveInfinity;

    public StoredSets(Hypergraph graph, ModelOptions model, WalkShare? share = null)
    {
        _rule = new CascadeRule(graph, model);
        Share = share;
        _settings = WalkSettings.Of(model);
        _coins = new CoinTable(_rule);
        _drawers = [.. Enumerable.Range(0, _settings.Threads).Select(_ => new SetDrawer(_coins, model.RandomSeed))];
    }

    public Hypergraph Graph => _rule.Graph;

    /// <summary>Null if all the sets are held here.</summary>
    public WalkShare? Share { get; }

    /// <summary>Rises whenever the sets may have changed.</summary>
    public long Revision { get; private set; }

    /// <summary>Of everyone's, those that are held here.</summary>
    public long SetsOfEveryone => _everyone?.Sets ?? 0;

    /// <summary>The same with the audiences'.</summary>
    public long Sets => SetsOfEveryone + _audiences.Values.Sum(sample => sample.Sets);

    /// <summary>How many of everyone's have been drawn or mended so far.</summary>
    public long Redrawn => _everyone?.Redrawn ?? 0;

    public long Bytes => BytesBesideSets + (_everyone?.Bytes ?? 0) + _audiences.Values.Sum(sample => sample.Bytes);

    /// <summary>What the next refresh needs however little room there is, since the sets themselves then become fewer.</summary>
    public long BytesBesideSets =>
        Math.Max(_coins.Bytes + _drawers.Sum(drawer => drawer.Bytes), (10 * Graph.Counts.Links) + (20L * Graph.Users.Limit));

    /// <summary>From now on it asks these others of a cluster, or with null cannot.</summary>
    public void Consult(ISetPeers? peers) => _peers = peers;

    public void Keep(IEnumerable<string?> audiences) => _kept = [.. audiences.OfType<string>()];

    /// <summary>Brings all the sets up to date with the graph.</summary>
    public void Refresh(long roomBytes = long.MaxValue)
    {
        _roomBytes = roomBytes;
        if (_everyone is null || Graph.HasChanges)
        {
            Revision++;
            _coins.Update();
            DropUnkept();
            foreach (SetSample sample in _everyone is null ? [] : _audiences.Values.Append(_everyone))
            {
                sample.Update();
            }

            Graph.ResetChanges();
        }

        _everyone ??= NewSample(null);

        // In a cluster, whoever selects settles the samples for all.
        foreach (string? segment in Share is null ? _kept.Prepend(null) : [])
        {
            Settle(segment);
        }
    }

    /// <summary>Call after a refresh.</summary>
    /// <exception cref="UsageException">Someone's links add up to more than the linear threshold allows.</exception>
    public void RefuseOverfull() => _rule.RefuseOverfull(_coins.Overfull);

    /// <summary>What the owner of a campaign should be told about the probabilities. Call after a refresh.</summary>
    public IEnumerable<string> Warnings() =>
        _rule.IsGiven && _coins.Weighted == 0 && Graph.Counts.Links > 0
            ? ["The probabilities are the links' weights, but no link has a weight, so each is certain."]
        : !_rule.IsGiven && _coins.Weighted > 0
            ? [$"Links have weights, which the probability '{_rule.Source}' leaves out. The probability 'given' would use them."]
        : [];

    /// <summary>Call after a refresh.</summary>
    public SetSample Of(string? segment)
    {
        if (segment is null)
        {
            return _everyone!;
        }

        if (!_audiences.TryGetValue(segment, out SetSample? sample))
        {
            DropUnkept();
            _audiences[segment] = sample = NewSample(segment);
        }

        return sample;
    }

    /// <summary>Gives a sample as many sets as it should have, here and in the other members. Call after a refresh.</summary>
    public SettledSets Settle(string? segment)
    {
        SetSample sample = Of(segment);
        if (Share is not null && _peers is null)
        {
            throw new InvalidOperationException("This tracker holds only a share of the sets.");
        }

        // Everyone's sets may take half of the room. The audiences share the rest, with a place for one that is not kept.
        double room = (_roomBytes - BytesBesideSets) / 2 / (segment is null ? 1 : _kept.Count + 1) / (Share?.Fraction ?? 1);
        (int step, SetCensus census) =
            sample.Starts.TotalWeight == 0
                ? (0, Move(0, long.MaxValue))
                : new SetSizer(sample.Starts, Graph.Users.Count, _settings.WalksPerUser, room).Settle(
                    sample.Step ?? sample.FirstStep,
                    Move
                );
        sample.Store.Index();
        return new SettledSets(sample, step, census.Sets);

        SetCensus Move(int to, long mostMembers)
        {
            long most = (long)(mostMembers * Math.Min(1, 2 * Share?.Fraction ?? 1));
            return _peers?.MoveTo(segment, to, most, () => MoveHere(sample, to, most)) ?? MoveHere(sample, to, most);
        }
    }

    public SetCensus MoveHere(SetSample sample, int step, long mostMembers)
    {
        Revision += step == sample.Step ? 0 : 1;
        return sample.MoveTo(step, mostMembers);
    }

    /// <summary>All of a sample's sets, wherever they are.</summary>
    public ISetPart Read(SettledSets settled, Covering covering, int[] baseUsers, SetSpace space)
    {
        var here = new SetReader(settled.Sample.Store, Graph.Users.Limit, [.. baseUsers, .. covering.Users], space);
        return _peers?.Join(settled.Sample.Segment, settled.Step, covering, here) ?? here;
    }

    private SetSample NewSample(string? segment) => new(Graph, _coins, _settings, _drawers, segment, Share);

    private void DropUnkept()
    {
        foreach (string segment in _audiences.Keys.Except(_kept).ToArray())
        {
            _audiences.Remove(segment);
        }
    }
}
