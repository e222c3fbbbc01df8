using System.IO.Hashing;

namespace ImRw.Core.Walks;

/// <summary>
/// The users whose walks one member of a cluster holds. Users fall into slots by a hash of their id, and each slot goes to the member
/// whose name hashes highest with it (rendezvous hashing). So all members agree with no table to pass around, and when one comes or
/// goes, only its own slots change hands.
/// </summary>
internal sealed class WalkShare
{
    private const int Slots = 4096;

    private readonly bool[] _slots;

    public WalkShare(IReadOnlyList<string> members, string member)
    {
        byte[][] names = [.. members.Select(System.Text.Encoding.UTF8.GetBytes)];
        int MemberOf(int slot) => Enumerable.Range(0, names.Length).MaxBy(index => XxHash3.HashToUInt64(names[index], slot));

        _slots = [.. Enumerable.Range(0, Slots).Select(slot => names.Length > 0 && members[MemberOf(slot)] == member)];
        Member = member;
        Fraction = (double)_slots.Count(mine => mine) / Slots;
    }

    public string Member { get; }

    /// <summary>About what part of any users it holds.</summary>
    public double Fraction { get; }

    /// <summary>The same in every process, unlike the hash of the table of ids.</summary>
    public static ulong HashOf(ReadOnlySpan<byte> id) => XxHash3.HashToUInt64(id);

    public bool Holds(ReadOnlySpan<byte> id) => _slots[HashOf(id) % Slots];
}
