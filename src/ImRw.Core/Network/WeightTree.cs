using System.Numerics;
using System.Runtime.CompilerServices;

namespace ImRw.Core.Network;

/// <summary>
/// A list's weights with their partial sums, as a binary tree laid out in order: slot i is node 2i, and the node that joins
/// two runs of slots lies between them. So n slots take 2n - 1 nodes and the tree grows by appending.
/// Every sum is recomputed from its two children, never adjusted, so the tree depends on the weights and not on their history.
/// A subtree is named by its first slot and its width, a power of two.
/// </summary>
internal static class WeightTree
{
    public static int NodesFor(int slots) => Math.Max(0, (2 * slots) - 1);

    public static int RootWidth(ReadOnlySpan<double> tree) => (int)BitOperations.RoundUpToPowerOf2((uint)(tree.Length + 1) / 2);

    public static double Total(ReadOnlySpan<double> tree) => Sum(tree, 0, RootWidth(tree));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Sum(ReadOnlySpan<double> tree, int first, int width)
    {
        if (2L * first >= tree.Length)
        {
            return 0;
        }

        // A subtree whose right half is empty has no node of its own.
        while ((2L * first) + width - 1 >= tree.Length)
        {
            width /= 2;
        }

        return tree[(2 * first) + width - 1];
    }

    /// <summary>A subtree's sum less one of its slots. It adds up the rest, since subtracting a dominant weight would lose them.</summary>
    public static double SumWithout(ReadOnlySpan<double> tree, int width, int slot)
    {
        double sum = 0;
        for (int half = 1; half < width; half *= 2)
        {
            sum += Sum(tree, (slot & -half) ^ half, half);
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Set(Span<double> tree, int slot, double weight)
    {
        double sum = tree[2 * slot] = weight;
        for (int half = 1; 2L * half <= tree.Length; half *= 2)
        {
            int first = slot & -(2 * half);
            long node = (2L * (first + half)) - 1;
            if (node < tree.Length)
            {
                tree[(int)node] = sum += Sum(tree, (slot & -half) ^ half, half);
            }
        }
    }

    /// <summary>Computes every sum from the slots' weights.</summary>
    public static void SumAll(Span<double> tree)
    {
        for (int width = 2, root = RootWidth(tree); width <= root; width *= 2)
        {
            for (int first = 0; 2L * first < tree.Length; first += width)
            {
                Join(tree, first, width);
            }
        }
    }

    private static void Join(Span<double> tree, int first, int width)
    {
        long node = (2L * first) + width - 1;
        if (node < tree.Length)
        {
            tree[(int)node] = Sum(tree, first, width / 2) + Sum(tree, first + (width / 2), width / 2);
        }
    }
}
