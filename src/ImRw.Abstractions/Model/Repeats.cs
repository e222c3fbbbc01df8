namespace ImRw;

/// <summary>What a link or an activity does to the same one that is already there.</summary>
public enum Repeats
{
    /// <summary>Its weight replaces the other's, so an event may be sent twice.</summary>
    Replace,

    /// <summary>Its weight is added. Under a time to live, each occurrence ages out on its own.</summary>
    Add,
}
