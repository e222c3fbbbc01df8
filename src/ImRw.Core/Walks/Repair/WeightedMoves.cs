using System.Numerics;
using System.Runtime.CompilerServices;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>
/// Tells by hash alone which choices in a weighted list may have moved. Only the nodes above a changed slot have other sums, so a
/// <see cref="WeightedChoice"/> stays as it was once it leaves those. At one of them, it moves if its coin falls between the old and the
/// new odds. Most choices leave after a coin or two. The old sums follow, bit for bit, from the old weights of the changed slots.
/// </summary>
internal sealed class WeightedMoves
{
    private const int Stays = 0;
    private const int Suspect = -1;

    /// <summary>Covers the rounding of a choice's comparison.</summary>
    private const double Margin = 2;
    private const double Coins = 1L << 32;

    /// <summary>A node that so many of the choices come to is quicker to try on all of them, with vectors.</summary>
    private const double BusyFraction = 0.08;

    private readonly List<int> _busy = [];
    private (int Slot, int Age, double Weight)[] _changed = [];
    private Node[] _nodes = new Node[64];
    private int _nodeCount;
    private int _root;
    private int _oldCount;
    private long _kept;
    private LaneValues _open;

    /// <summary>Of the choices, about how many <see cref="Mark"/> finds.</summary>
    public double SuspectFraction { get; private set; }

    /// <summary>For a list that had weights and still has, and whose change is not total.</summary>
    public void Load(AdjacencyLists lists, in ListChange change)
    {
        Arrays.EnsureLength(ref _changed, change.Notes);
        for (int index = 0, note = change.LastNote; note != 0; note = lists.Notes[note - 1].Previous)
        {
            _changed[index++] = (lists.Notes[note - 1].Slot, note, lists.Notes[note - 1].Weight);
        }

        Span<(int Slot, int Age, double Weight)> changed = _changed.AsSpan(0, change.Notes);
        changed.Sort();
        int count = lists.Count(change.List);
        _oldCount = change.OldCount;
        _kept = count == _oldCount ? long.MaxValue : Math.Min(count, _oldCount);
        _nodeCount = 1;
        int width = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(count, _oldCount));
        _root = Build(lists.Weights.TreeOf(change.List), changed, 0, width).Node;
        _busy.Clear();
        SuspectFraction = Weigh(_root, 1);
    }

    /// <summary>Sets each lane of <paramref name="marks"/> to -1 if the choice with that draw is a suspect, or else to 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Mark(ref LaneValues draws, ref LaneValues marks, int lanes)
    {
        Node[] nodes = _nodes;
        marks.First(StepKernel.Lanes).Fill(_root);
        foreach (int busy in _busy)
        {
            ref Node node = ref nodes[busy];
            var salt = new Vector<uint>(node.Salt);
            var low = new Vector<uint>(node.Low);
            var high = new Vector<uint>(node.High);
            var here = new Vector<int>(busy);
            var left = new Vector<int>(node.Left);
            var right = new Vector<int>(node.Right);
            for (int lane = 0; lane < lanes; lane += Vector<int>.Count)
            {
                Vector<uint> coins = StepHash.Mix(draws.BitsAt(lane) + salt);
                Vector<int> next = Vector.ConditionalSelect(
                    Vector.AsVectorInt32(Vector.LessThan(coins, low)),
                    right,
                    left | Vector.AsVectorInt32(Vector.LessThanOrEqual(coins, high))
                );
                marks.VectorAt(lane) = Vector.ConditionalSelect(Vector.Equals(marks.VectorAt(lane), here), next, marks.VectorAt(lane));
            }
        }

        int open = 0;
        for (int lane = 0; lane < lanes; lane++)
        {
            _open[open] = lane;
            open += -marks[lane] >>> 31;
        }

        while (open > 0)
        {
            int going = 0;
            foreach (int lane in _open.First(open))
            {
                ref Node node = ref nodes[marks[lane]];
                long coin = StepHash.Mix((uint)draws[lane] + node.Salt);
                int right = (int)((coin - node.Low) >> 63);
                int next = marks[lane] = (node.Right & right) | ((node.Left | (int)((coin - node.High - 1) >> 63)) & ~right);
                _open[going] = lane;
                going += -next >>> 31;
            }

            open = going;
        }
    }

    private static uint Coin(double odds) => (uint)Math.Clamp(odds, 0, uint.MaxValue);

    /// <summary>Returns the subtree's node, or what becomes of a choice that comes to it, and its old sum.</summary>
    private (int Node, double OldSum) Build(
        ReadOnlySpan<double> tree,
        Span<(int Slot, int Age, double Weight)> changed,
        int first,
        int width
    )
    {
        if (first >= _oldCount)
        {
            return (Suspect, 0);
        }

        if (changed.IsEmpty && (long)first + width <= _kept)
        {
            return (Stays, WeightTree.Sum(tree, first, width));
        }

        if (width == 1)
        {
            return (Suspect, changed[0].Weight);
        }

        int middle = first + (width / 2);
        int split = ~changed.BinarySearch((middle, 0, 0.0));
        (int left, double oldLeft) = Build(tree, changed[..split], first, width / 2);
        (int right, double oldRight) = Build(tree, changed[split..], middle, width / 2);
        double newRight = WeightTree.Sum(tree, middle, width / 2);
        double newSum = WeightTree.Sum(tree, first, width / 2) + newRight;
        if (newSum == 0 || oldLeft + oldRight == 0)
        {
            return (Suspect, oldLeft + oldRight);
        }

        double before = oldRight / (oldLeft + oldRight) * Coins;
        double now = newRight / newSum * Coins;
        Arrays.EnsureLength(ref _nodes, _nodeCount + 1);
        _nodes[_nodeCount] = new Node(
            WeightedChoice.SaltOf(middle),
            Coin(Math.Min(before, now) - Margin),
            Coin(Math.Max(before, now) + Margin),
            left,
            right
        );
        return (_nodeCount++, oldLeft + oldRight);
    }

    /// <summary>
    /// Returns the fraction of suspects from a node that this fraction of the choices comes to. Lists parents before their children.
    /// </summary>
    private double Weigh(int at, double fraction)
    {
        if (at is Stays or Suspect)
        {
            return at == Suspect ? fraction : 0;
        }

        if (fraction >= BusyFraction)
        {
            _busy.Add(at);
        }

        Node node = _nodes[at];
        return (fraction * (node.High - node.Low) / Coins)
            + Weigh(node.Right, fraction * node.Low / Coins)
            + Weigh(node.Left, fraction * (1 - (node.High / Coins)));
    }

    /// <summary>A coin under <see cref="Low"/> goes right, before and now, and one over <see cref="High"/> left.</summary>
    private readonly record struct Node(uint Salt, uint Low, uint High, int Left, int Right);
}
