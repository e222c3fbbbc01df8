using System.Runtime.CompilerServices;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Storage;

namespace ImRw.Core.Cascades;

/// <summary>A user whose links the last update changed, and where the table keeps them as they were.</summary>
internal readonly record struct FormerLinks(int User, int Start, int Count, float Stride);

/// <summary>
/// Everyone's links in the form that <see cref="LiveLinks"/> draws from, as of the last update: 8 bytes a link and 18 a user.
/// </summary>
internal sealed class CoinTable(CascadeRule rule)
{
    private const double Draws = 1L << 32;

    // The extent's tag holds the bits of the list's stride.
    private readonly ListPool<Coin> _lists = new();
    private readonly HashSet<int> _overfull = [];
    private Coin[] _former = [];
    private bool[] _isChanged = [];
    private bool[] _isWeighted = [];
    private bool _loaded;

    /// <summary>Null where anyone's links may have changed.</summary>
    public List<FormerLinks>? Changed { get; private set; }

    /// <summary>Those whose links add up to more than the linear threshold allows.</summary>
    public IReadOnlyCollection<int> Overfull => _overfull;

    /// <summary>How many users have a link whose weight is not 1.</summary>
    public int Weighted { get; private set; }

    public long Bytes => _lists.Bytes + Arrays.Bytes(_former) + (2 * Arrays.Bytes(_isChanged));

    private Hypergraph Graph => rule.Graph;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prefetch(int user) => CpuCache.Prefetch(_lists.Extents, user);

    public bool IsChanged(int user) => _isChanged[user];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public LiveLinks LiveOf(int user, SplitMix draw) =>
        new(_lists[user], BitConverter.Int32BitsToSingle(_lists.Extents[user].Tag), draw.For(user));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public LiveLinks LiveBefore(FormerLinks former, SplitMix draw) =>
        new(_former.AsSpan(former.Start, former.Count), former.Stride, draw.For(former.User));

    /// <summary>
    /// Follows the changes that the graph has noted. Once a quarter of the users have changed, no sample is worth repairing.
    /// </summary>
    public void Update()
    {
        Changed?.ForEach(former => _isChanged[former.User] = false);
        Arrays.EnsureTable(ref _isChanged, Graph.Users.Limit);
        Arrays.EnsureTable(ref _isWeighted, Graph.Users.Limit);
        if (!_loaded || Graph.Choices.Changes.Length > Math.Max(64, Graph.Users.Limit / 4))
        {
            LoadAll();
            return;
        }

        _lists.EnsureLists(Graph.Users.Limit);
        (Changed ??= []).Clear();
        int end = 0;
        foreach (ref readonly ListChange change in Graph.Choices.Changes)
        {
            if (Math.DivRem(change.List, Graph.Channels) is (int user, Kinds.LinkChannel))
            {
                Extent extent = _lists.Extents[user];
                Arrays.EnsureTable(ref _former, end + extent.Count);
                _lists[user].CopyTo(_former.AsSpan(end));
                Changed.Add(new FormerLinks(user, end, extent.Count, BitConverter.Int32BitsToSingle(extent.Tag)));
                end += extent.Count;
                _isChanged[user] = true;
                _lists.Resize(user, Graph.Choices.Count(change.List));
                _overfull.Remove(user);
                Load(user);
            }
        }
    }

    /// <summary>The least power of two that is no smaller, so that a list's jumps stay while its probabilities move a little.</summary>
    private static double RoundedUp(double probability) =>
        double.IsPow2(probability) ? probability : Math.ScaleB(2, Math.ILogB(probability));

    private static uint LimitOf(double chance) => (uint)Math.Clamp(Math.Ceiling(chance * Draws) - 1, 0, uint.MaxValue);

    private void LoadAll()
    {
        _loaded = true;
        Changed = null;
        _former = [];
        _overfull.Clear();
        int[] counts = new int[Graph.Users.Limit];
        for (int user = 1; user < counts.Length; user++)
        {
            counts[user] = Graph.Choices.Count(Graph.LinksOf(user));
        }

        _lists.Reset(counts);
        for (int user = 1; user < counts.Length; user++)
        {
            Load(user);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Load(int user)
    {
        ReadOnlySpan<int> followed = Graph.Choices[Graph.LinksOf(user)];
        Span<Coin> coins = _lists[user];
        Weighted -= _isWeighted[user] ? 1 : 0;
        Weighted += (_isWeighted[user] = Graph.Choices.Weights.IsWeighted(Graph.LinksOf(user))) ? 1 : 0;
        if (coins.IsEmpty)
        {
            return;
        }

        float stride = rule.IsThreshold ? LoadWeights(user, followed, coins) : LoadChances(user, followed, coins);
        _lists.Extents[user].Tag = BitConverter.SingleToInt32Bits(stride);
        if (rule.IsOverfull(user))
        {
            _overfull.Add(user);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float LoadChances(int user, ReadOnlySpan<int> followed, Span<Coin> coins)
    {
        double most = rule.ProbabilityOf(user, 0);
        for (int slot = 1; rule.IsGiven && slot < coins.Length; slot++)
        {
            most = Math.Max(most, rule.ProbabilityOf(user, slot));
        }

        double landing = rule.Source.Fixed ?? RoundedUp(most);
        uint ofAll = LimitOf(most / landing);
        for (int slot = 0; slot < coins.Length; slot++)
        {
            coins[slot] = new Coin(followed[slot], rule.IsGiven ? LimitOf(rule.ProbabilityOf(user, slot) / landing) : ofAll);
        }

        return LiveLinks.StrideFor(landing);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float LoadWeights(int user, ReadOnlySpan<int> followed, Span<Coin> coins)
    {
        bool even = rule.Source == LinkProbability.Weighted;
        double sum = 0;
        for (int slot = 0; slot < coins.Length; slot++)
        {
            coins[slot] = new Coin(followed[slot], even ? 0 : LimitOf(sum += rule.ProbabilityOf(user, slot)));
        }

        return even ? LiveLinks.Even : LiveLinks.Cumulative;
    }
}
