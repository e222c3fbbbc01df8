namespace ImRw.Core.Walks;

/// <summary>Step t of a walk leads from position t to position t + 1. After the walk has ended, its user and item are 0.</summary>
internal struct Step
{
    /// <summary>The build reads steps as runs of this many integers, in the order declared here.</summary>
    public const int Fields = 4;

    /// <summary>The user reached, or 0 if there was nothing to choose.</summary>
    public int User;

    /// <summary>The item passed through, or 0. It carries <see cref="Cell.Flag"/> if the member took a second draw.</summary>
    public int Item;

    /// <summary>Where the user's visits list this step, so that it is removed in constant time.</summary>
    public int VisitSlot;

    /// <summary>Where the item's passes list this step.</summary>
    public int PassSlot;
}

/// <summary>A cell names a position of a walk in 31 bits: the walk's number, then the position.</summary>
internal static class Cell
{
    /// <summary>The spare bit. On a visit: the walk stood at this user before. On a pass: the member took a second draw.</summary>
    public const int Flag = int.MinValue;

    public static int Unflagged(int value) => value & ~Flag;
}
