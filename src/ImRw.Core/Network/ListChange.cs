using System.Numerics;

namespace ImRw.Core.Network;

/// <summary>A slot that was overwritten, the weight that it had, and one more than the place of its list's note before this one.</summary>
internal readonly record struct SlotNote(int Slot, int Previous, double Weight);

/// <summary>
/// How one adjacency list differs from what the walks last saw: its old length, and a fixed-size summary of the slots
/// overwritten since. The summary may name a slot too many, never one too few. A long or weighted list has <see cref="SlotNote"/>s too.
/// </summary>
internal struct ListChange(int list, int oldCount, bool wasWeighted)
{
    /// <summary>In a list up to this long, the residues are the slots themselves.</summary>
    private const int ResidueCount = 64;

    private const int FlagBits = 2;
    private const int Weighted = 1;
    private const int Total = 2;

    public readonly int List = list;
    public readonly int OldCount = oldCount;

    /// <summary>Bit (slot mod 64) of each overwritten slot.</summary>
    public ulong Residues;

    /// <summary>One more than the place of its latest note, or 0.</summary>
    public int LastNote;

    // The number of notes, above two flags.
    private int _state = wasWeighted ? Weighted : 0;

    public readonly int Notes => _state >> FlagBits;

    public readonly bool WasWeighted => (_state & Weighted) != 0;

    /// <summary>Whether any choice made in the list may have moved.</summary>
    public readonly bool IsTotal => (_state & Total) != 0;

    public readonly bool TakesNotes => !IsTotal && (WasWeighted || OldCount > ResidueCount);

    /// <summary>How many slots were overwritten, some perhaps counted twice. Not for a total change.</summary>
    public readonly int Overwritten => TakesNotes ? Notes : BitOperations.PopCount(Residues);

    public void Overwrite(int slot) => Residues |= 1UL << slot;

    public void OverwriteAll() => _state |= Total;

    public void AddNote(int place)
    {
        LastNote = place + 1;
        _state += 1 << FlagBits;
    }

    /// <summary>Where at most one was overwritten: that slot, or -1.</summary>
    public readonly int OnlySlot(ReadOnlySpan<SlotNote> notes) =>
        LastNote != 0 ? notes[LastNote - 1].Slot
        : Residues != 0 ? BitOperations.TrailingZeroCount(Residues)
        : -1;

    /// <summary>
    /// For a list without weights, and a change that is not total: about what fraction of the choices made in it need a second look, now that
    /// it has this length.
    /// </summary>
    public readonly double SuspectFraction(int count)
    {
        double longest = Math.Max(1, Math.Max(count, OldCount));
        return Math.Min(1, (Math.Abs(count - OldCount) + Overwritten) / longest);
    }
}
