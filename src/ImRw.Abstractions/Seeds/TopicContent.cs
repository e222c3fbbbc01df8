namespace ImRw;

/// <summary>What a topic has turned out to hold, which decides what its tombstones mean. Snapshots store these numbers.</summary>
internal enum TopicContent
{
    /// <summary>It has added nothing yet.</summary>
    Unseen = 0,

    /// <summary>Records that each stand for themselves.</summary>
    Events = 1,

    /// <summary>Changes to a table's rows.</summary>
    Changes = 2,

    /// <summary>It was read by a release that did not note this.</summary>
    Unrecorded = 3,

    /// <summary>Changes to rows, of which the earlier ones were applied without their identity.</summary>
    LaterChanges = 4,
}

/// <summary>
/// The last record read from a partition, and the leader epoch that wrote it. A log that was truncated and has grown again has
/// another epoch there.
/// </summary>
internal readonly record struct LastRecord(long Offset, int Epoch)
{
    public static LastRecord Unknown { get; } = new(-1, -1);

    public bool IsKnown => Epoch >= 0;
}
