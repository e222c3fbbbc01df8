namespace ImRw.Core;

/// <summary>
/// A tracker's work since it was made. Whoever reports work subtracts what they last reported, so a round that is never published
/// loses none.
/// </summary>
public readonly record struct WorkTotals
{
    /// <summary>Events taken in, whether or not they changed the network.</summary>
    public long Events { get; internal init; }

    /// <summary>Walks of the whole network that were drawn again, in whole or in part.</summary>
    public long WalksResampled { get; internal init; }

    /// <summary>Time spent on the walks.</summary>
    public TimeSpan RepairTime { get; internal init; }

    /// <summary>The work done after the earlier totals were taken.</summary>
    public WorkTotals Since(WorkTotals earlier) =>
        new()
        {
            Events = Events - earlier.Events,
            WalksResampled = WalksResampled - earlier.WalksResampled,
            RepairTime = RepairTime - earlier.RepairTime,
        };
}
