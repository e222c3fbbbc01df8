using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ImRw.Core.Network;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>
/// Draws every walk and indexes it by counting sort. Blocks of walks are dealt to the threads in turn; each thread counts
/// what its own walks visit, and later fills its own stretch of every list, so no two threads write the same place.
/// The work is bound by memory, so each scattered access has a short loop of its own, in which many misses overlap.
/// </summary>
internal sealed class WalkBuilder(Hypergraph graph, WalkSettings settings, WalkTable table, WalkIndex index)
{
    /// <summary>Each part keeps a cursor per user and item, and memory bandwidth runs out before this many do.</summary>
    private const int MaxParts = 16;

    private Part[] _parts = [];

    public long Bytes => _parts.Sum(part => part.Visits.Bytes + part.Passes.Bytes);

    public void Build()
    {
        if (_parts.Length == 0)
        {
            _parts = [.. Enumerable.Range(0, Math.Clamp(settings.Threads, 1, MaxParts)).Select(number => new Part(number, new StepKernel(graph, new StepHash(settings.RandomSeed))))];
        }

        Parallel.ForEach(_parts, DrawWalks);
        Parallel.Invoke(
            () => ListFiller.LayOut(index.Visits, graph.Users.Limit, [.. _parts.Select(part => part.Visits)]),
            () => ListFiller.LayOut(index.Passes, graph.Items.Limit, [.. _parts.Select(part => part.Passes)]));
        Parallel.ForEach(_parts, FillLists);
        Parallel.ForEach(_parts, SumWorth);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DrawWalks(Part part)
    {
        part.Visits.Reset(graph.Users.Limit);
        part.Passes.Reset(graph.Items.Limit);
        (StepKernel kernel, int[] owners) = (part.Kernel, new int[StepKernel.Lanes]);
        for (int first = part.Number * StepKernel.Lanes; first < table.Walks; first += _parts.Length * StepKernel.Lanes)
        {
            int lanes = Math.Min(StepKernel.Lanes, table.Walks - first);
            Span<Step> rows = table.Rows(first, lanes);
            rows.Clear();
            for (int lane = 0; lane < lanes; lane++)
            {
                kernel.Cells[lane] = table.CellOf(first + lane, 0);
                kernel.Users[lane] = owners[lane] = table.OwnerOf(first + lane);
            }

            for (int position = 0; position < table.WalkLength && lanes > 0; position++)
            {
                kernel.Advance(lanes);
                part.Visits.Count(kernel.NextUsers.AsSpan(0, lanes));
                part.Passes.Count(kernel.PassedItems);
                lanes = Record(kernel, lanes, rows, owners, position);
            }
        }
    }

    /// <summary>Writes one step of each lane, packs the lanes that go on to the front, and returns how many those are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Record(StepKernel kernel, int lanes, Span<Step> rows, int[] owners, int position)
    {
        (int[] cells, int[] users, int[] nextUsers, int[] items) = (kernel.Cells, kernel.Users, kernel.NextUsers, kernel.Items);
        (int walkLength, int positionBits, int going) = (table.WalkLength, table.PositionBits, 0);
        for (int lane = 0; lane < lanes; lane++)
        {
            (int cell, int user, int item) = (cells[lane], nextUsers[lane], items[lane]);
            int row = (cell >> positionBits) & (StepKernel.Lanes - 1);
            int at = (row * walkLength) + position;
            bool repeat = user == owners[row];
            for (int earlier = at - position; earlier < at - 1; earlier++)
            {
                repeat |= rows[earlier].User == user;
            }

            // Until they are given their slots, those fields hold the list entries, which are at hand here.
            rows[at] = new Step { User = user, Item = item, VisitSlot = (cell + 1) | ((repeat ? 1 : 0) << 31), PassSlot = cell | (item & Cell.Flag) };
            (cells[going], users[going]) = (cell + 1, user);
            going += user != 0 ? 1 : 0;
        }

        return going;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillLists(Part part)
    {
        (int[] visiting, int[] passing) = (new int[StepKernel.Lanes * table.WalkLength], new int[StepKernel.Lanes * table.WalkLength]);
        for (int first = part.Number * StepKernel.Lanes; first < table.Walks; first += _parts.Length * StepKernel.Lanes)
        {
            Span<Step> steps = table.Rows(first, Math.Min(StepKernel.Lanes, table.Walks - first));
            (int visits, int passes) = (0, 0);
            for (int at = 0; at < steps.Length; at++)
            {
                CpuCache.Prefetch(ref steps[at], 96);
                (visiting[visits], passing[passes]) = (at * Step.Fields, (at * Step.Fields) + 1);
                visits += steps[at].User != 0 ? 1 : 0;
                passes += steps[at].Item != 0 ? 1 : 0;
            }

            Span<int> fields = MemoryMarshal.Cast<Step, int>(steps);
            part.Visits.Fill(index.Visits, fields, visiting.AsSpan(0, visits));
            part.Passes.Fill(index.Passes, fields, passing.AsSpan(0, passes));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumWorth(Part part)
    {
        const int Stretch = 64;
        (long[] worth, int positionMask) = (index.Worth, table.PositionMask);
        for (int first = part.Number * Stretch; first < graph.Users.Limit; first += _parts.Length * Stretch)
        {
            for (int user = first; user < Math.Min(first + Stretch, graph.Users.Limit); user++)
            {
                long sum = 0;
                foreach (int visit in index.Visits[user])
                {
                    sum += worth[(byte)((visit & positionMask) | (visit >> 31))];
                }

                index.VisitWorth[user] = sum;
            }
        }
    }

    private sealed record Part(int Number, StepKernel Kernel)
    {
        public ListFiller Visits { get; } = new();

        public ListFiller Passes { get; } = new();
    }
}
