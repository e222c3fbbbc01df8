using System.Runtime.CompilerServices;

namespace ImRw.Core.Walks;

/// <summary>
/// Draws a block of stored walks again, each from a given cell on, and keeps the index in line. Nearly every index edit
/// misses the cache, so the edits of the whole block are gathered and done together.
/// </summary>
internal sealed class Rewalker(StepKernel kernel, WalkTable table, WalkIndex index)
{
    private readonly WalkBlock _block = new(kernel, table);
    private readonly CellEdit[] _visits = new CellEdit[StepKernel.Lanes * table.WalkLength];
    private readonly CellEdit[] _passes = new CellEdit[StepKernel.Lanes * table.WalkLength];

    /// <summary>Takes up to <see cref="StepKernel.Lanes"/> cells of different walks, in order of position.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Rewalk(ReadOnlySpan<int> cells)
    {
        (int visits, int passes) = Load(cells);
        index.RemoveVisits(_visits.AsSpan(0, visits));
        index.Passes.Remove(_passes.AsSpan(0, passes));
        for (int position = table.PositionOf(cells[0]), lanes = 0; position < table.WalkLength; position++)
        {
            while (lanes < cells.Length && table.PositionOf(cells[lanes]) == position)
            {
                lanes++;
            }

            _block.Advance(position, lanes);
        }

        (visits, passes) = GatherNewSteps(cells);
        index.AddVisits(_visits.AsSpan(0, visits));
        index.Passes.Add(_passes.AsSpan(0, passes));
        Store(cells);
    }

    /// <summary>Copies the steps that stay into the block, and gathers the removals of the others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int Visits, int Passes) Load(ReadOnlySpan<int> cells)
    {
        (CellEdit[] visits, CellEdit[] passes, int visitCount, int passCount) = (_visits, _passes, 0, 0);
        WalkBlock.Stage[] stages = _block.Stages;
        for (int lane = 0; lane < cells.Length; lane++)
        {
            (int walk, int start) = (table.WalkOf(cells[lane]), table.PositionOf(cells[lane]));
            _block.Starts[lane] = cells[lane] - start;
            _block.Owners[lane] = table.OwnerOf(walk);
            ReadOnlySpan<Step> row = table.Row(walk);
            for (int position = 0; position < start; position++)
            {
                stages[position].Users[lane] = row[position].User;
            }

            foreach (ref readonly Step step in row[start..])
            {
                visits[visitCount] = new CellEdit(step.User, step.VisitSlot);
                passes[passCount] = new CellEdit(Cell.Unflagged(step.Item), step.PassSlot);
                visitCount += step.User != 0 ? 1 : 0;
                passCount += step.Item != 0 ? 1 : 0;
            }
        }

        return (visitCount, passCount);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int Visits, int Passes) GatherNewSteps(ReadOnlySpan<int> cells)
    {
        (CellEdit[] visits, CellEdit[] passes, int visitCount, int passCount) = (_visits, _passes, 0, 0);
        (WalkBlock.Stage[] stages, int positionMask) = (_block.Stages, table.PositionMask);
        for (int lane = 0; lane < cells.Length; lane++)
        {
            foreach (ref WalkBlock.Stage stage in stages.AsSpan(cells[lane] & positionMask))
            {
                (int user, int item) = (stage.Users[lane], stage.Items[lane]);
                visits[visitCount] = new CellEdit(user, stage.Visits[lane]);
                passes[passCount] = new CellEdit(Cell.Unflagged(item), stage.Passes[lane]);
                visitCount += user != 0 ? 1 : 0;
                passCount += item != 0 ? 1 : 0;
            }
        }

        return (visitCount, passCount);
    }

    /// <summary>Goes through the steps in the order in which they were gathered, and so finds the slots that they were given.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Store(ReadOnlySpan<int> cells)
    {
        (CellEdit[] visits, CellEdit[] passes, int visitCount, int passCount) = (_visits, _passes, 0, 0);
        WalkBlock.Stage[] stages = _block.Stages;
        for (int lane = 0; lane < cells.Length; lane++)
        {
            Span<Step> row = table.Row(table.WalkOf(cells[lane]));
            for (int position = table.PositionOf(cells[lane]); position < row.Length; position++)
            {
                (int user, int item) = (stages[position].Users[lane], stages[position].Items[lane]);
                row[position] = new Step
                {
                    User = user,
                    Item = item,
                    VisitSlot = visits[visitCount].Value,
                    PassSlot = passes[passCount].Value,
                };
                visitCount += user != 0 ? 1 : 0;
                passCount += item != 0 ? 1 : 0;
            }
        }
    }
}
