using System.Runtime.CompilerServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Network;

/// <summary>
/// The weights of a family of adjacency lists. A list that has only ever held weight 1 stores nothing; any other keeps a
/// <see cref="WeightTree"/>, at 16 bytes an entry. A list counts as weighted while it holds a weight other than 1.
/// </summary>
internal sealed class ListWeights
{
    // The extent's tag counts the list's weights other than 1.
    private readonly ListPool<double> _trees = new();

    /// <summary>False while no list has ever been weighted, which lets kernels skip the per-list test.</summary>
    public bool Any => _trees.Extents.Length > 0;

    public long Bytes => _trees.Bytes;

    /// <summary>Brings a weight into the range in which no sum overflows and no quotient divides by zero.</summary>
    public static double Clamp(double weight) => Math.Clamp(weight, 1e-140, 1e140);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsWeighted(int list) => list < _trees.Extents.Length && _trees.Extents[list].Tag > 0;

    public ReadOnlySpan<double> TreeOf(int list) => _trees[list];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Get(int list, int slot) => IsWeighted(list) ? _trees[list][2 * slot] : 1;

    /// <summary>Sets the weight of an old slot, or of one just appended, in a list that now has <paramref name="count"/> entries.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Set(int list, int slot, int count, double weight)
    {
        if (!HasTree(list))
        {
            if (weight == 1)
            {
                return;
            }

            _trees.EnsureLists(list + 1);
            Span<double> ones = _trees.Resize(list, WeightTree.NodesFor(count));
            ones.Fill(1);
            WeightTree.SumAll(ones);
        }
        else if (_trees.Count(list) < WeightTree.NodesFor(count))
        {
            _trees.Append(list, 1);
            _trees.Append(list, 1);
        }

        Span<double> tree = _trees[list];
        _trees.Extents[list].Tag += (weight == 1 ? 0 : 1) - (tree[2 * slot] == 1 ? 0 : 1);
        WeightTree.Set(tree, slot, weight);
    }

    /// <summary>Moves the last weight into the slot, leaving <paramref name="count"/> entries.</summary>
    public void SwapRemove(int list, int slot, int count)
    {
        if (!HasTree(list))
        {
            return;
        }

        double last = _trees[list][^1];
        _trees.Extents[list].Tag -= _trees[list][2 * slot] == 1 ? 0 : 1;
        Span<double> tree = _trees.Resize(list, WeightTree.NodesFor(count));
        if (slot < count)
        {
            WeightTree.Set(tree, slot, last);
        }

        if (count > 0)
        {
            WeightTree.Set(tree, count - 1, tree[^1]);
        }
    }

    /// <summary>Multiplies a weighted list's weights by a power of two, which leaves every sum exact.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Scale(int list, double factor)
    {
        Span<double> tree = _trees[list];
        int notOne = 0;
        for (int node = 0; node < tree.Length; node++)
        {
            notOne += ((tree[node] *= factor) != 1 ? 1 : 0) & ~node;
        }

        _trees.Extents[list].Tag = notOne;
    }

    /// <summary>The first of two hints ahead of an edit of the list.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PrefetchExtent(int list) => CpuCache.Prefetch(_trees.Extents, list);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prefetch(int list)
    {
        if (list < _trees.Extents.Length)
        {
            _trees.PrefetchLines(list);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool HasTree(int list) => list < _trees.Extents.Length && _trees.Count(list) > 0;
}
