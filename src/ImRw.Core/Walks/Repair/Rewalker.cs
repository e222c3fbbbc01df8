using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ImRw.Core.Model;

namespace ImRw.Core.Walks;

/// <summary>
/// Draws a block of stored walks again, each from a given cell on, and gathers the edits that keep the index in line.
/// Nearly every such edit misses the cache, so they are made many at a time, and a step that comes out as before has none.
/// </summary>
internal sealed class Rewalker(StepKernel kernel, WalkTable table)
{
    private readonly WalkBlock _block = new(kernel, table);

    public ListEdits Visits { get; } = new();

    public ListEdits Passes { get; } = new();

    /// <summary>Takes up to <see cref="StepKernel.Lanes"/> cells of different walks, in order of position.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Rewalk(ReadOnlySpan<int> cells, bool anyItems)
    {
        Load(cells);
        for (int position = table.PositionOf(cells[0]), lanes = 0; position < table.WalkLength; position++)
        {
            while (lanes < cells.Length && table.PositionOf(cells[lanes]) == position)
            {
                lanes++;
            }

            _block.Advance(position, lanes);
        }

        Store(cells, _block.Visits, Step.VisitField, Visits);
        if (anyItems)
        {
            Store(cells, _block.Passes, Step.PassField, Passes);
        }
    }

    /// <summary>Copies the steps that stay into the block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Load(ReadOnlySpan<int> cells)
    {
        WalkBlock block = _block;
        WalkTable walks = table;
        for (int lane = 0; lane < cells.Length; lane++)
        {
            WalkId walk = walks.WalkOf(cells[lane]);
            int start = walks.PositionOf(cells[lane]);
            block.Starts[lane] = cells[lane] - start;
            block.StartUsers[lane] = walks.StartOf(walk);
            ReadOnlySpan<Step> kept = walks.Row(walk)[..start];
            Span<WalkBlock.Stage> stages = block.Visits.AsSpan(0, kept.Length);
            for (int position = 0; position < kept.Length; position++)
            {
                stages[position].Lists[lane] = kept[position].User;
            }
        }
    }

    /// <summary>Writes the new users or items to the table, and gathers the edits of their lists.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Store(ReadOnlySpan<int> cells, WalkBlock.Stage[] stages, int field, ListEdits edits)
    {
        edits.Reserve(cells.Length * stages.Length, out Span<CellEdit> removals, out Span<CellEdit> additions);
        int removed = 0;
        int added = 0;
        for (int lane = 0; lane < cells.Length; lane++)
        {
            int start = table.PositionOf(cells[lane]);
            Span<int> fields = MemoryMarshal.Cast<Step, int>(table.Row(table.WalkOf(cells[lane])));
            int at = (start * Step.Fields) + field;
            foreach (ref WalkBlock.Stage stage in stages.AsSpan(start))
            {
                int old = fields[at];
                int list = stage.Lists[lane];
                int entry = stage.Entries[lane];
                int flagged = fields[at] = list | (entry & Cell.Flag);
                removals[removed] = new CellEdit(Cell.Unflagged(old), fields[at + Step.SlotDistance]);
                additions[added] = new CellEdit(list, entry);
                int changed = old != flagged ? 1 : 0;
                removed += changed & (old != 0 ? 1 : 0);
                added += changed & (list != 0 ? 1 : 0);
                at += Step.Fields;
            }
        }

        edits.Advance(removed, added);
    }
}
