using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ImRw.Core.Network;

namespace ImRw.Core.Model;

/// <summary>
/// Who starts a walk, and with what weight: every user of a graph, or those of one segment. Influence is the weighted sum of their chances
/// of meeting a seed (equation 3), so this is also who counts.
/// </summary>
internal sealed class WalkStarts(Hypergraph graph, string? segment = null, double scale = 1)
{
    /// <summary>Those users, as of their last update; null for everyone in the whole network.</summary>
    public OwnerNumbers? Audience { get; } =
        segment is null && graph.Whole is null ? null : new OwnerNumbers(graph, user => graph.IsIn(segment, user));

    /// <summary>Null where each of them counts 1. Under a half-life they are as stored, unless made <see cref="AtPresent"/>.</summary>
    public StartWeights? Weights { get; } = StartWeights.AreNeeded(graph) ? new StartWeights(graph, segment, scale) : null;

    /// <summary>Whatever their weights.</summary>
    public int Count => Audience?.Count ?? graph.Users.Count;

    public double TotalWeight => Weights?.Total ?? Count;

    /// <summary>Whatever their weights.</summary>
    public IEnumerable<int> Users => Enumerable.Range(1, graph.Users.Limit - 1).Where(Has);

    /// <summary>With the weights of the present moment, for a question about the network as it stands.</summary>
    public static WalkStarts AtPresent(Hypergraph graph, string? segment) => new(graph, segment, graph.Fading?.ToPresent ?? 1);

    public bool Has(int user) => graph.Has(user) && (Audience is null || Audience.OwnerOf(user) > 0);

    /// <summary>A number that is free may have a weight too. No step leads to or from it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double WeightOf(int user) => Weights is null ? Math.Min(1, Audience?.OwnerOf(user) ?? user) : Weights[user];

    /// <summary>Adds each user's weight, times a factor, to their entry. Entry 0 is nobody's, and may change too.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(Span<double> byUser, double factor = 1)
    {
        if (Weights is not null)
        {
            for (int user = 1; user < byUser.Length; user++)
            {
                byUser[user] += Weights[user] * factor;
            }

            return;
        }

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
