namespace ImRw.Streaming.Configuration;

/// <summary>
/// How long the election, the cluster and the retries wait. They run on the host's <see cref="TimeProvider"/>, but for those that
/// librdkafka, Orleans or a blocked thread must count. The documented guarantees rest on these values, so only tests replace them.
/// </summary>
internal sealed record Timeouts
{
    /// <summary>For a first answer from Kafka. With the next, it keeps the promise that a wrong address is named within 15 s.</summary>
    public TimeSpan Connect { get; init; } = TimeSpan.FromSeconds(9);

    /// <summary>For topics that were just created to reach every broker.</summary>
    public TimeSpan FirstLook { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>Between looks at the topics, at Redis and at the stored campaigns, and between tries of whatever failed.</summary>
    public TimeSpan Retry { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>A silent leader is replaced after this, which is well over a pause for garbage collection and Kafka's least, 6 s.</summary>
    public TimeSpan Session { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>A group that has not let a worker in after three sessions is reported.</summary>
    public TimeSpan GroupJoin { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>An error of the group that still holds comes again, so one that has not for this long is over.</summary>
    public TimeSpan GroupError { get; init; } = TimeSpan.FromMinutes(1);

    /// <summary>A new leader that has not caught up by then is reported, and so is input without a seed set. A failover takes less.</summary>
    public TimeSpan TakeOver { get; init; } = TimeSpan.FromSeconds(15);

    /// <summary>Kafka expires a group's offsets for topics that it does not subscribe to, unless they are committed again.</summary>
    public TimeSpan Recommit { get; init; } = TimeSpan.FromMinutes(10);

    /// <summary>For a webhook's receiver to answer.</summary>
    public TimeSpan Delivery { get; init; } = TimeSpan.FromSeconds(20);

    /// <summary>The pauses between tries of a delivery grow from <see cref="Retry"/> to this.</summary>
    public TimeSpan MostBackoff { get; init; } = TimeSpan.FromMinutes(5);

    /// <summary>Between the records of users' scores from which those who rose and fell are found.</summary>
    public TimeSpan ScoreRecord { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>Three missed probes put a member out of its cluster. A pause for garbage collection is far shorter.</summary>
    public TimeSpan Probe { get; init; } = TimeSpan.FromSeconds(2);

    /// <summary>For an answer from Redis.</summary>
    public TimeSpan Redis { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>A worker that has not joined its cluster by then says so. Dead members may hold it up for nine seconds.</summary>
    public TimeSpan ClusterJoin { get; init; } = TimeSpan.FromSeconds(12);

    /// <summary>For a goodbye to the cluster, which only spares the others their probes.</summary>
    public TimeSpan ClusterLeave { get; init; } = TimeSpan.FromSeconds(3);

    /// <summary>A worker that is out of its cluster for longer stops standing for leader.</summary>
    public TimeSpan Rejoin { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>Between the reports that members ask of each other.</summary>
    public TimeSpan Report { get; init; } = TimeSpan.FromMilliseconds(500);

    /// <summary>Workers tend to start together, and the first should not draw all the walks only to drop most of them.</summary>
    public TimeSpan LeastSettling { get; init; } = TimeSpan.FromSeconds(2);

    /// <summary>Nor does it wait longer than this for the others to catch up.</summary>
    public TimeSpan MostSettling { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>For a record that another member has already read.</summary>
    public TimeSpan SyncRecord { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>
    /// A call between members may wait for a snapshot or a whole build. This is the last resort for a call or a pause that neither its
    /// leader nor the membership ends.
    /// </summary>
    public TimeSpan SyncLease { get; init; } = TimeSpan.FromMinutes(10);
}
