namespace ImRw.Core.Network;

/// <summary>A link or an activity that is in the network. Its numbers mean nothing once it is gone.</summary>
/// <param name="User">A link's follower, or an activity's user.</param>
/// <param name="Other">The followed user's number, or the item's negated.</param>
internal readonly record struct Pair(UserId User, int Other)
{
    public bool IsLink => Other > 0;

    public UserId Followed => new(Other);

    public ItemId Item => new(-Other);

    /// <summary>The followed user's number or the item's, as it stands among the user's choices.</summary>
    public int Target => Math.Abs(Other);

    /// <summary>Of a link.</summary>
    public Pair Reversed => new(Followed, User);

    public static Pair In(int channel, UserId user, int target) => new(user, channel == Kinds.LinkChannel ? target : -target);

    /// <summary>An undirected link is one pair, whichever way round it is named.</summary>
    public static Pair OfLink(UserId from, UserId to, bool undirected) => undirected && to < from ? new(to, from) : new(from, to);

    public static Pair OfActivity(UserId user, ItemId item) => new(user, -item);
}
