using ImRw.Core.Network;

namespace ImRw.Core.Model;

/// <summary>
/// Picks a slot in proportion to its weight by descending a <see cref="WeightTree"/>, with a coin of its own at each node.
/// That takes log₂ n hashes however skewed the weights are, where rejection would take up to n. It is nearly consistent:
/// changing one weight by a fraction s of the total moves at most s of the choices at each level.
/// </summary>
internal static class WeightedChoice
{
    /// <summary>Never returns <paramref name="excludedSlot"/>, provided that there is another.</summary>
    public static int Slot(ReadOnlySpan<double> tree, uint hash, int excludedSlot = -1)
    {
        int first = 0;
        for (int half = WeightTree.RootWidth(tree) / 2; half > 0; half /= 2)
        {
            int middle = first + half;
            double left = Sum(tree, first, half, excludedSlot);
            double right = Sum(tree, middle, half, excludedSlot);
            double coin = (StepHash.Mix(hash + SaltOf(middle)) + 0.5) / (1L << 32);
            first = coin * (left + right) < right ? middle : first;
        }

        return first;
    }

    /// <summary>What a node adds to the hash for its coin. It is named by the first slot of its right half.</summary>
    public static uint SaltOf(int middle) => (uint)middle * 0x9E3779B9;

    private static double Sum(ReadOnlySpan<double> tree, int first, int width, int excludedSlot) =>
        (excludedSlot & -width) == first ? WeightTree.SumWithout(tree, width, excludedSlot) : WeightTree.Sum(tree, first, width);
}
