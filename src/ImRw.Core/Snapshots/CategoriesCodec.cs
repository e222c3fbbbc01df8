using ImRw.Core.Network;
using static ImRw.Core.Snapshots.SnapshotReader;

namespace ImRw.Core.Snapshots;

/// <summary>For each item its category, and if it has one, the time that decided it.</summary>
internal static class CategoriesCodec
{
    public static void Write(SnapshotWriter writer, Hypergraph graph)
    {
        for (int item = 1; item < graph.Items.Limit; item++)
        {
            writer.WriteList(graph.Categories.NameOf(item));
            if (graph.Categories.Of(item) != 0)
            {
                writer.Write(graph.Categories.TimeOf(item));
            }
        }
    }

    public static void Read(SnapshotReader reader, Hypergraph graph)
    {
        for (int item = 1; item < graph.Items.Limit; item++)
        {
            if (reader.ReadUtf8().ToArray() is [_, ..] category)
            {
                Require(graph.Items.IsUsed(item), "a category belongs to no item");
                graph.Categories.Set(item, graph.Items[item], category, reader.Read<long>());
            }
        }
    }
}
