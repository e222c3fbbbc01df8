using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>Follows seeds' gains back to the last step of each walk that they come from. Scratch space of a byte a walk.</summary>
internal sealed class WalkTracer
{
    // For each walk, the first position at which it stands at a seed so far.
    private byte[] _firstMet = [];

    public WalkSources[] Trace(WalkStore store, int[] seeds, WalkFloors? floors = null)
    {
        WalkTable table = store.Table;
        Arrays.EnsureTable(ref _firstMet, table.Walks);
        _firstMet.AsSpan(0, table.Walks).Fill(byte.MaxValue);
        for (int walk = 0; floors is not null && walk < table.Walks; walk++)
        {
            _firstMet[walk] = (byte)floors[walk];
        }

        int[] ownCells = [];
        return Array.ConvertAll(seeds, seed =>
        {
            long own = 0;
            foreach (int cell in table.IgnoreSelf ? [] : table.StartCellsOf(seed, ref ownCells))
            {
                own += Meet(store, cell);
            }

            var sources = new WalkSources(own, []);
            foreach (int visit in store.Index.Visits[seed])
            {
                if (visit >= 0 && Meet(store, visit) is > 0 and long gain)
                {
                    int item = table.ItemBefore(visit);
                    sources.ByItem[item] = sources.ByItem.GetValueOrDefault(item) + gain;
                }
            }

            return sources;
        });
    }

    /// <summary>Returns by how much the walk's worth rises.</summary>
    private long Meet(WalkStore store, int cell)
    {
        ref byte first = ref _firstMet[store.Table.WalkOf(cell)];
        long before = store.Index.Worth[first];
        first = Math.Min(first, (byte)store.Table.PositionOf(cell));
        return store.Index.Worth[first] - before;
    }
}
