namespace ImRw.Client;

/// <summary>The subscribers' rule: a record counts only if its sequence exceeds that of its campaign's latest set.</summary>
internal sealed class LatestSets
{
    private readonly Dictionary<string, SeedSet> _sets = [];

    public IEnumerable<SeedSet> All => _sets.Values.OrderBy(set => set.Campaign, StringComparer.Ordinal);

    /// <summary>Returns whether the record is news.</summary>
    public bool Accept(SeedRecord record)
    {
        if (
            _sets.TryGetValue(record.Campaign, out SeedSet? latest)
            && record.Sequence <= latest.Sequence
            && record.Sequence != SeedRecord.Unsequenced
        )
        {
            return false;
        }

        if (record.Set is null)
        {
            // Forget the sequence too: once compaction has dropped the tombstone, a campaign of this name starts again at 1.
            return _sets.Remove(record.Campaign);
        }

        _sets[record.Campaign] = record.Set;
        return true;
    }
}
