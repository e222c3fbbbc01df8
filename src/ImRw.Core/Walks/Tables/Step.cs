using ImRw.Core.Model;

namespace ImRw.Core.Walks;

/// <summary>Step t of a walk leads from position t to position t + 1. After the walk has ended, its user and item are 0.</summary>
internal struct Step
{
    /// <summary>Code that serves visits and passes alike reads steps as runs of this many integers, in the order declared here.</summary>
    public const int Fields = 4;

    /// <summary>Where <see cref="Visit"/> stands in such a run.</summary>
    public const int VisitField = 0;

    /// <summary>Where <see cref="Item"/> does.</summary>
    public const int PassField = 1;

    /// <summary>From either to its slot.</summary>
    public const int SlotDistance = 2;

    /// <summary>The user reached, or 0 if there was nothing to choose. It carries <see cref="Cell.Flag"/> on a repeated visit.</summary>
    public int Visit;

    /// <summary>The item passed through, or 0. It carries <see cref="Cell.Flag"/> if the member took a second draw.</summary>
    public int Item;

    /// <summary>Where the user's visits list this step, so that it is removed in constant time.</summary>
    public int VisitSlot;

    /// <summary>Where the item's passes list this step.</summary>
    public int PassSlot;

    public readonly int User => Cell.Unflagged(Visit);
}

/// <summary>A cell names a position of a walk in 31 bits: the walk's number, then the position.</summary>
internal static class Cell
{
    /// <summary>The spare bit. On a visit: the walk stood at this user before. On a pass: the member took a second draw.</summary>
    public const int Flag = StepRule.SecondDraw;

    public static int Unflagged(int value) => value & ~Flag;
}
