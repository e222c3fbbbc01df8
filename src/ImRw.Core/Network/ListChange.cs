using System.Numerics;

namespace ImRw.Core.Network;

/// <summary>
/// How one adjacency list differs from what the walks last saw: its old length, and a fixed-size summary of the slots
/// overwritten since. The summary may name a slot too many, never one too few.
/// </summary>
internal struct ListChange(int list, int oldCount)
{
    public readonly int List = list;
    public readonly int OldCount = oldCount;

    /// <summary>Bit (slot mod 64) of each overwritten slot.</summary>
    public ulong Residues;

    /// <summary>
    /// The bits set in any overwritten slot. With <see cref="AllBits"/>, a test that vectorises and is exact for one slot.
    /// </summary>
    public int AnyBits;

    /// <summary>The bits set in every overwritten slot.</summary>
    public int AllBits = -1;

    /// <summary>Whether the summary names no slot too many.</summary>
    public readonly bool IsExact => Residues == 0 || AnyBits == AllBits;

    public void Overwrite(int slot)
    {
        Residues |= 1UL << slot;
        AnyBits |= slot;
        AllBits &= slot;
    }

    public void OverwriteAll() => (Residues, AnyBits, AllBits) = (ulong.MaxValue, -1, 0);

    /// <summary>About what share of the choices made in this list need a second look, now that it has this length.</summary>
    public readonly double SuspectShare(int count)
    {
        double longest = Math.Max(1, Math.Max(count, OldCount));
        double byResidue = BitOperations.PopCount(Residues) / Math.Min(64, longest);
        double byBits = (1L << BitOperations.PopCount((uint)(AnyBits & ~AllBits))) / longest;
        return Math.Min(1, (Math.Abs(count - OldCount) / longest) + Math.Min(byResidue, byBits));
    }
}
