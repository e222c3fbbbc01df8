using ImRw.Core.Network;
using ImRw.Core.Storage;

namespace ImRw.Core.Model;

/// <summary>
/// What each user counts for: their value, times their recency under a half-life. The weights lie in a <see cref="WeightTree"/>, at 16 to 32
/// bytes a user, so their total does not depend on the order of past changes.
/// </summary>
internal sealed class StartWeights
{
    /// <summary>A smaller value counts as 0, so that no quotient overflows.</summary>
    private const double LeastValue = 1e-100;

    private readonly Hypergraph _graph;
    private readonly string? _segment;
    private readonly double _scale;
    private double[] _tree = [0];
    private (long? Period, bool HasTimes) _clock;

    public StartWeights(Hypergraph graph, string? segment, double scale)
    {
        _graph = graph;
        _segment = segment;
        _scale = scale;
        UpdateAll();
    }

    public double Total => WeightTree.Total(_tree);

    public long Bytes => Arrays.Bytes(_tree);

    /// <summary>Those whose weight the last update has changed. Null stands for anyone.</summary>
    public List<int>? Changed { get; private set; }

    private (long? Period, bool HasTimes) Clock => (_graph.Fading?.Period, _graph.Fading?.HasTimes == true);

    public double this[int user] => 2L * user < _tree.Length ? _tree[2 * user] : 0;

    /// <summary>False where everyone counts 1.</summary>
    public static bool AreNeeded(Hypergraph graph) => graph.Fading is not null || graph.Profiles.ValuedCount > 0;

    /// <summary>Follows the changes that the graph has noted.</summary>
    public void Update()
    {
        if (
            _clock != Clock
            || 2L * _graph.Users.Limit > _tree.Length + 1L
            || _graph.Profiles.ChangedUsers is null
            || _graph.Turnover is null
        )
        {
            UpdateAll();
            return;
        }

        (Changed ??= []).Clear();
        int category = CategoryNumber();
        void Update(int user)
        {
            if (WeightOf(user, category) is var weight && weight != this[user])
            {
                WeightTree.Set(_tree, user, weight);
                Changed.Add(user);
            }
        }

        _graph.Turnover.ForEach(Update);
        _graph.Profiles.ChangedUsers.ForEach(Update);
        foreach (ref readonly ListChange change in _graph.Fading is null ? [] : _graph.Choices.Changes)
        {
            Update(change.List / _graph.Channels);
        }
    }

    private void UpdateAll()
    {
        _clock = Clock;
        Changed = null;
        if (2L * _graph.Users.Limit > _tree.Length + 1L)
        {
            _tree = new double[WeightTree.NodesFor(_graph.Users.Limit + (_graph.Users.Limit / 4))];
        }

        for (int user = 1, category = CategoryNumber(); user < _graph.Users.Limit; user++)
        {
            _tree[2 * user] = WeightOf(user, category);
        }

        WeightTree.SumAll(_tree);
    }

    private int CategoryNumber() => _graph.Category is { } name ? _graph.Categories.Find(name) : 0;

    private double WeightOf(int user, int category) =>
        _graph.IsIn(_segment, user) && _graph.Profiles.Of(user).Value is >= LeastValue and double value
            ? value * _scale * (_clock.HasTimes ? _graph.Fading!.RecencyOf(_graph, category, user) : 1)
            : 0;
}
