using System.Runtime.CompilerServices;
using ImRw.Core.Network;
using ImRw.Core.Storage;
using ImRw.Core.Walks;

namespace ImRw.Core.Cluster;

/// <summary>
/// A hash of each user's id, by which members that number their users differently compare what they hold: 16 bytes a user. It follows the
/// changes that the graph notes.
/// </summary>
internal sealed class IdHashes(Hypergraph graph)
{
    private ulong[] _hashes = [];

    // What each user adds to the fingerprint, and the sum of that.
    private ulong[] _terms = [];
    private ulong _sum;
    private long _events = -1;

    /// <summary>0 for a free number.</summary>
    public ReadOnlySpan<ulong> All => _hashes.AsSpan(0, graph.Users.Limit);

    /// <summary>
    /// Of the users, whom they follow, their numbers of activities, the sums of their weights, their profiles, and the items' categories. It does not depend on the order in which they came.
    /// </summary>
    public ulong Fingerprint =>
        _sum + graph.Profiles.Digest + (ulong)graph.Items.Count + graph.Categories.Digest + (ulong)(graph.Fading?.Digest ?? 0);

    /// <summary>Does nothing unless the count of events has changed. Call it before the graph forgets its changes, too.</summary>
    public void Update(long events)
    {
        if (events == _events)
        {
            return;
        }

        Arrays.EnsureTable(ref _hashes, graph.Users.Limit);
        Arrays.EnsureTable(ref _terms, graph.Users.Limit);
        List<int>? turnover = _events < 0 ? null : graph.Turnover;
        IEnumerable<int> renumbered = turnover ?? Enumerable.Range(1, graph.Users.Limit - 1);
        foreach (int user in renumbered)
        {
            _hashes[user] = graph.Users.IsUsed(user) ? WalkShare.HashOf(graph.Users[user]) : 0;
        }

        foreach (int user in renumbered)
        {
            UpdateTerm(user);
        }

        foreach (ref readonly ListChange change in turnover is null ? [] : graph.Choices.Changes)
        {
            UpdateTerm(change.List / graph.Channels);
        }

        _events = events;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void UpdateTerm(int user)
    {
        // Rotated, so that a link and its reverse differ.
        ulong[] hashes = _hashes;
        ulong choices = 0;
        foreach (int followed in graph.Choices[graph.LinksOf(user)])
        {
            choices += ulong.RotateLeft(hashes[followed], 29);
        }

        for (int list = graph.LinksOf(user) + 1; list < graph.LinksOf(user + 1); list++)
        {
            choices += (ulong)graph.Choices.CountValues(list);
        }

        // A faded sum may or may not hold an occurrence that was about to be dropped, so there the times stand in.
        ulong term = hashes[user] * ((2 * choices) + 1 + (graph.Choices.Weights.Any && graph.Fading is null ? WeightBitsOf(user) : 0));
        _sum += term - _terms[user];
        _terms[user] = term;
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
