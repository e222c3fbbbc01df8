using ImRw.Core.Network;
using static ImRw.Core.Snapshots.SnapshotReader;

namespace ImRw.Core.Snapshots;

/// <summary>
/// Where there is a <see cref="LinkWeigher"/>, the order of the links that each user chooses among, which decides the walks. The weights follow from the
/// links as they were made, so a network opens with any reverse weight or none.
/// </summary>
internal static class LinkOrderCodec
{
    public static void Write(SnapshotWriter writer, Hypergraph graph)
    {
        writer.Write(graph.Weigher!.CountsReverse ? 1 : 0);
        for (int user = 1; user < graph.Users.Limit; user++)
        {
            writer.WriteList(graph.Choices[graph.LinksOf(user)]);
        }
    }

    public static void Read(SnapshotReader reader, Hypergraph graph)
    {
        int reversed = reader.Read<int>();
        Require(reversed is 0 or 1, "its links are neither reversed nor not");
        LinkWeigher? weigher = graph.Weigher?.CountsReverse == (reversed == 1) ? graph.Weigher : null;
        int[] lastListWith = new int[graph.Users.Limit];
        for (int user = 1; user < graph.Users.Limit; user++)
        {
            ReadOnlySpan<int> others = reader.ReadList<int>();
            double[] weights = new double[weigher is null ? 0 : others.Length];
            for (int slot = 0; slot < weights.Length; slot++)
            {
                int other = others[slot];
                bool vacant = other == 0 && graph.Choices.KeepsSlots && slot < others.Length - 1;
                Require(vacant || (other > 0 && other < lastListWith.Length && lastListWith[other] != user), "a reverse link is invalid");
                lastListWith[other] = user;
                weights[slot] = vacant ? 0 : weigher!.WeightOf(user, other);
                Require(vacant || weights[slot] > 0, "a reverse link belongs to no link");
            }

            (weigher is null ? null : graph.Choices)?.Assign(graph.LinksOf(user), others, weights);
        }
    }
}
