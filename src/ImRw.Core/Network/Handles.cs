namespace ImRw.Core.Network;

/// <summary>
/// A user's number; 0 is nobody. A handle reads as its number, so it indexes any table, but a bare number never passes for a handle,
/// nor one sort for another. Tables and vector kernels hold bare numbers.
/// </summary>
internal readonly record struct UserId(int Number)
{
    public static implicit operator int(UserId user) => user.Number;
}

/// <summary>An item's number, as <see cref="UserId"/> is a user's.</summary>
internal readonly record struct ItemId(int Number)
{
    /// <summary>On a step, it stands for a link.</summary>
    public static ItemId None => default;

    public static implicit operator int(ItemId item) => item.Number;
}
