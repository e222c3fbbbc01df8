using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ImRw.Core.Network;

namespace ImRw.Core.Model;

/// <summary>
/// Who starts a walk, and with what weight: every user, or those of one segment, each with weight 1. Influence is the weighted sum of
/// their chances of meeting a seed (equation 3), so this is also who counts.
/// </summary>
internal sealed class WalkStarts(Hypergraph graph, string? segment = null)
{
    public string? Segment => segment;

    /// <summary>The segment's users, as of their last update; null for everyone.</summary>
    public OwnerNumbers? Audience { get; } = segment is null ? null : new OwnerNumbers(graph, user => graph.IsIn(segment, user));

    public int Count => Audience?.Count ?? graph.Users.Count;

    public IEnumerable<int> Users => Enumerable.Range(1, graph.Users.Limit - 1).Where(Has);

    public bool Has(int user) => graph.Users.IsUsed(user) && WeightOf(user) > 0;

    /// <summary>A number that is free may have a weight too. No step leads to or from it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int WeightOf(int user) => Math.Min(1, Audience?.OwnerOf(user) ?? user);

    /// <summary>Adds each user's weight, times a factor, to their entry. Entry 0 is nobody's, and may change too.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(Span<double> byUser, double factor = 1)
    {
        Span<Vector<double>> many = Audience is null ? MemoryMarshal.Cast<double, Vector<double>>(byUser) : [];
        foreach (ref Vector<double> some in many)
        {
            some += new Vector<double>(factor);
        }

        int end = Audience is null || byUser.IsEmpty ? byUser.Length : Audience.Limit;
        for (int owner = many.Length * Vector<double>.Count; owner < end; owner++)
        {
            byUser[Audience?.UserAt(owner) ?? owner] += factor;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public T WeightedSum<T>(Span<T> byUser)
        where T : struct, IAdditionOperators<T, T, T>, IMultiplyOperators<T, double, T>
    {
        T sum = default;
        for (int user = 1; user < byUser.Length; user++)
        {
            sum += byUser[user] * WeightOf(user);
        }

        return sum;
    }
}
