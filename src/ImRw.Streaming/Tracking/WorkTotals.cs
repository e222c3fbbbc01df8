namespace ImRw.Streaming.Tracking;

/// <summary>
/// Running totals. Whoever reports work subtracts what they last reported, so a round that is never published loses none.
/// </summary>
internal readonly record struct WorkTotals(long Events, long WalksResampled, TimeSpan RepairTime)
{
    public WorkTotals Since(WorkTotals earlier) =>
        new(Events - earlier.Events, WalksResampled - earlier.WalksResampled, RepairTime - earlier.RepairTime);
}
