using System.Runtime.InteropServices;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Storage;
using ImRw.Core.Walks;

namespace ImRw.Core.Cluster;

/// <summary>The questions about walks and sets, as they go between members.</summary>
internal enum Question : byte
{
    Totals,
    Split,
    Score,
    CountVisits,
    StepChances,
    Trace,
    Leaders,
    GainsAlone,
    Census,
}

/// <summary>How questions and answers are written. Users and items go by their ids, and numbers in the machine's own form.</summary>
internal static class Wire
{
    /// <summary>Stands for <see cref="Walks.IWalkReader.VisitWorth"/> where a total is named by the last position that counts.</summary>
    public const int FirstVisits = -1;

    private const int HasSegment = 1;
    private const int HasCategory = 2;

    public static byte[] Write(Action<BinaryWriter> write)
    {
        var bytes = new MemoryStream();
        write(new BinaryWriter(bytes));
        return bytes.ToArray();
    }

    public static BinaryReader Read(byte[] bytes) => new(new MemoryStream(bytes, writable: false));

    public static void WriteValue<T>(this BinaryWriter writer, T value)
        where T : unmanaged => writer.Write(MemoryMarshal.AsBytes(new ReadOnlySpan<T>(in value)));

    public static T ReadValue<T>(this BinaryReader reader)
        where T : unmanaged
    {
        T value = default;
        reader.ReadInto(new Span<T>(ref value));
        return value;
    }

    public static void WriteAll<T>(this BinaryWriter writer, ReadOnlySpan<T> values)
        where T : unmanaged => writer.Write(MemoryMarshal.AsBytes(values));

    public static void ReadInto<T>(this BinaryReader reader, Span<T> values)
        where T : unmanaged => reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(values));

    public static long[] ReadLongs(this BinaryReader reader, int count)
    {
        long[] values = new long[count];
        reader.ReadInto<long>(values);
        return values;
    }

    /// <summary>An empty id ends a list.</summary>
    public static void WriteId(this BinaryWriter writer, ReadOnlySpan<byte> id)
    {
        writer.Write7BitEncodedInt(id.Length);
        writer.Write(id);
    }

    /// <summary>0 at the end of a list.</summary>
    public static int ReadUser(this BinaryReader reader, Hypergraph graph)
    {
        Span<byte> id = stackalloc byte[Math.Clamp(reader.Read7BitEncodedInt(), 0, Limit.MaxIdBytes)];
        reader.ReadInto(id);
        return id.IsEmpty ? 0 : Known(graph.Users.Find(id));
    }

    public static void WriteUsers(this BinaryWriter writer, Hypergraph graph, int[] users)
    {
        Array.ForEach(users, user => writer.WriteId(graph.Users[user]));
        writer.WriteId([]);
    }

    public static int[] ReadUsers(this BinaryReader reader, Hypergraph graph)
    {
        List<int> users = [];
        for (int user; (user = reader.ReadUser(graph)) != 0;)
        {
            users.Add(user);
        }

        return [.. users];
    }

    public static void WriteLeaders(this BinaryWriter writer, Hypergraph graph, Leaders leaders)
    {
        writer.WriteUsers(graph, leaders.Numbers);
        writer.Write(leaders.Rest);
    }

    public static void WriteRows(this BinaryWriter writer, ClientRows split)
    {
        writer.WriteAll<int>([split.Rows, split.Starts[^1]]);
        writer.WriteAll<long>(split.Exclusive);
        writer.WriteAll<int>(split.Starts);
        writer.WriteAll<long>(split.Worths.AsSpan(0, split.Rows));
        writer.WriteAll<int>(split.Entries.AsSpan(0, split.Starts[^1]));
    }

    public static void ReadRows(this BinaryReader reader, int facilities, ClientRows into)
    {
        int rows = reader.ReadInt32();
        into.Reset(facilities, rows, entries: reader.ReadInt32());
        into.Rows = rows;
        reader.ReadInto<long>(into.Exclusive);
        reader.ReadInto<int>(into.Starts);
        reader.ReadInto(into.Worths.AsSpan(0, rows));
        reader.ReadInto(into.Entries.AsSpan(0, into.Starts[^1]));
    }

    /// <summary>Item 0 too.</summary>
    public static void WriteItem(this BinaryWriter writer, Hypergraph graph, int item)
    {
        writer.WriteId(item == 0 ? [] : graph.Items[item]);
        writer.Write(item == 0 ? "" : graph.Kinds.NameOf(graph.ChannelOf(new ItemId(item)))!);
    }

    public static int ReadItem(this BinaryReader reader, Hypergraph graph)
    {
        byte[] id = reader.ReadBytes(reader.Read7BitEncodedInt());
        string kind = reader.ReadString();
        return id.Length == 0 ? 0 : Known(graph.Items.Find(id, graph.Kinds.Names.ToList().IndexOf(kind)));
    }

    public static void WriteKey(this BinaryWriter writer, SampleKey key)
    {
        writer.Write((byte)((key.Segment is null ? 0 : HasSegment) | (key.Category is null ? 0 : HasCategory)));
        writer.Write(key.Segment ?? "");
        if (key.Category is not null)
        {
            writer.Write(key.Category);
        }
    }

    public static SampleKey ReadKey(this BinaryReader reader)
    {
        int parts = reader.ReadByte();
        string segment = reader.ReadString();
        return new SampleKey((parts & HasSegment) == 0 ? null : segment, (parts & HasCategory) == 0 ? null : reader.ReadString());
    }

    /// <summary>An empty item or category stands for none.</summary>
    public static void WriteBaseKey(this BinaryWriter writer, BaseKey? key)
    {
        writer.Write(key is not null);
        Array.ForEach<string>(key is null ? [] : [key.Campaign, key.Item ?? "", key.Category ?? ""], writer.Write);
    }

    public static BaseKey? ReadBaseKey(this BinaryReader reader)
    {
        string? Optional() => reader.ReadString() is { Length: > 0 } text ? text : null;
        return reader.ReadBoolean() ? new BaseKey(reader.ReadString(), Optional(), Optional()) : null;
    }

    /// <summary>What two members must agree on before their parts of a sample are added up.</summary>
    public static int SizeOf(WalkSample sample) => sample.Starts.Weights is null ? sample.Starts.Count : (int)sample.Walks;

    public static TrackerException NetworksDiffer() => new("The members of the cluster do not hold the same network.");

    public static TrackerException Unknown(Question kind) => new($"A member of the cluster asked an unknown question, number {kind}.");

    private static int Known(int number) => number != 0 ? number : throw NetworksDiffer();
}
