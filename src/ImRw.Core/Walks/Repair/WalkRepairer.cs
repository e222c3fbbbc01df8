using System.Runtime.InteropServices;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Storage;
using ImRw.Core.Threading;

namespace ImRw.Core.Walks;

/// <summary>
/// Draws again the walks that the graph's changes have moved, each from its earliest step that did. With several threads it goes in stages,
/// none of which needs a lock: the changed lists are divided for scanning, then the walks for drawing, then the index's lists for
/// editing.
/// </summary>
internal sealed class WalkRepairer(Hypergraph graph, StepHash hash, WalkTable table, WalkIndex index)
{
    /// <summary>A part draws so many walks before their edits are made, while their rows are still in the cache.</summary>
    private const int WalksPerStage = 8 * StepKernel.Lanes;

    private RepairPart[] _parts = [new(graph, hash, table, index)];
    private ulong[] _seen = [];

    public long Bytes => _parts.Sum(part => part.Bytes) + Arrays.Bytes(_seen);

    /// <inheritdoc cref="SuspectScanner.Estimate()"/>
    public (double Scanned, double Suspects) Estimate() => _parts[0].Scanner.Estimate();

    /// <summary>Returns how many walks were drawn again.</summary>
    public int Repair(int parts, Watchlist? watchlist, WalkFloors[] floors)
    {
        Arrays.EnsureTable(ref _seen, (table.Walks >> 6) + 1);
        int redrawn = parts == 1 ? RepairAlone(_parts[0], watchlist, floors) : RepairTogether(parts, watchlist, floors);
        index.Settle();
        return redrawn;
    }

    private int RepairAlone(RepairPart only, Watchlist? watchlist, WalkFloors[] floors)
    {
        only.FindMoved(0, 1);
        only.Claim(0, [only], _seen);
        for (int done = 0; done < only.Walks; done += StepKernel.Lanes)
        {
            only.Rewalk(done, StepKernel.Lanes, anyItems: graph.Items.Limit > 1, watchlist, floors);
            watchlist?.Follow(only.Meetings);
            index.Remove(only.Visits.Removals, only.Passes.Removals);
            index.Add(only.Visits.Additions, null, only.Passes.Additions, null);
            only.Visits.Clear();
            only.Passes.Clear();
        }

        return only.Walks;
    }

    private int RepairTogether(int count, Watchlist? watchlist, WalkFloors[] floors)
    {
        Arrays.EnsureParts(ref _parts, count, () => new RepairPart(graph, hash, table, index));
        RepairPart[] parts = _parts[..count];
        SpinningPool.Run(count, part => parts[part].FindMoved(part, count));
        for (int done = 0; done == 0 || parts.Any(part => part.Walks > done); done += WalksPerStage)
        {
            SpinningPool.Run(count, place =>
            {
                RepairPart part = parts[place];
                if (done == 0)
                {
                    part.Claim(place, parts, _seen);
                }

                part.Rewalk(done, WalksPerStage, anyItems: graph.Items.Limit > 1, watchlist, floors);
                part.Visits.Deal(count);
                part.Passes.Deal(count);
            });
            SpinningPool.Run(count, place => EditLists(place, parts));

            // Growing a list may move them all.
            foreach (RepairPart part in parts)
            {
                watchlist?.Follow(part.Meetings);
                index.Visits.Add(CollectionsMarshal.AsSpan(part.Visits.Overflow));
                index.Passes.Add(CollectionsMarshal.AsSpan(part.Passes.Overflow));
                part.Visits.Overflow.Clear();
                part.Passes.Overflow.Clear();
            }
        }

        return parts.Sum(part => part.Walks);
    }

    /// <summary>All removals come first, so that additions find their holes.</summary>
    private void EditLists(int place, RepairPart[] parts)
    {
        foreach (RepairPart from in parts)
        {
            index.Remove(from.Visits.RemovalsFor(place), from.Passes.RemovalsFor(place));
        }

        foreach (RepairPart from in parts)
        {
            index.Add(
                from.Visits.AdditionsFor(place),
                parts[place].Visits.Overflow,
                from.Passes.AdditionsFor(place),
                parts[place].Passes.Overflow
            );
        }
    }
}
