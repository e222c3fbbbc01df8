namespace ImRw;

/// <summary>What applying an event did.</summary>
public enum EventOutcome : byte
{
    /// <summary>The network changed.</summary>
    Applied,

    /// <summary>It was already so: a repeat, or the removal of something absent.</summary>
    Unchanged,

    /// <summary>A link from a user to the same user.</summary>
    SelfLink,

    /// <summary>It names an erased user.</summary>
    Erased,

    /// <summary>The link's or activity's time to live had passed when it arrived.</summary>
    Expired,
}
