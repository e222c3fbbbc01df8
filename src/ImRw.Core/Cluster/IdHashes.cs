using System.Runtime.CompilerServices;
using ImRw.Core.Network;
using ImRw.Core.Storage;
using ImRw.Core.Walks;

namespace ImRw.Core.Cluster;

/// <summary>
/// A hash of each user's id, by which members that number their users differently compare what they hold: 8 bytes a user.
/// </summary>
internal sealed class IdHashes(Hypergraph graph)
{
    private ulong[] _hashes = [];
    private long _events = -1;

    /// <summary>0 for a free number.</summary>
    public ReadOnlySpan<ulong> All => _hashes.AsSpan(0, graph.Users.Limit);

    /// <summary>
    /// Of the users, their degrees, the sums of their weights, their profiles, and the items' categories. It does not depend on the order in which they came.
    /// </summary>
    public ulong Fingerprint { get; private set; }

    /// <summary>Does nothing unless the count of events has changed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Update(long events)
    {
        if (events == _events)
        {
            return;
        }

        Arrays.EnsureTable(ref _hashes, graph.Users.Limit);
        ulong sum = graph.Profiles.Digest + (ulong)graph.Items.Count + graph.Categories.Digest + (ulong)(graph.Fading?.Digest ?? 0);
        for (int user = 1; user < graph.Users.Limit; user++)
        {
            ulong hash = _hashes[user] = graph.Users.IsUsed(user) ? WalkShare.HashOf(graph.Users[user]) : 0;
            sum += hash * (((ulong)graph.EdgesOf(user) << 32) + (2 * (ulong)graph.Links.CountValues(graph.LinksOf(user))) + 1);

            // A faded sum may or may not hold an occurrence that was about to be dropped, so there the times stand in.
            sum += graph.Choices.Weights.Any && graph.Fading is null ? hash * WeightBitsOf(user) : 0;
        }

        Fingerprint = sum;
        _events = events;
    }

    /// <summary>
    /// Sums in another order differ in their last bits, so only the first are kept. The factor keeps round sums away from the points where
    /// those tip over.
    /// </summary>
    private ulong WeightBitsOf(int user)
    {
        ulong bits = 0;
        for (int list = graph.LinksOf(user); list < graph.LinksOf(user + 1); list++)
        {
            bits += graph.Choices.Weights.IsWeighted(list)
                ? BitConverter.DoubleToUInt64Bits(graph.Choices.TotalWeight(list) * Math.E) >> 36
                : 0;
        }

        return 2 * bits;
    }
}
