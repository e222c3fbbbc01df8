using System.Runtime.CompilerServices;
using ImRw.Core.Network;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>
/// Draws every walk and indexes it by counting sort. Blocks of walks are dealt to the threads in turn; each thread counts
/// what its own walks visit, and later fills its own stretch of every list, so no two threads write the same place.
/// </summary>
internal sealed class WalkBuilder(Hypergraph graph, WalkSettings settings, WalkTable table, WalkIndex index)
{
    /// <summary>Each part keeps a counter per user and item, and memory bandwidth runs out before this many do.</summary>
    private const int MaxParts = 16;

    private Part[] _parts = [];

    public long Bytes => _parts.Sum(part => Arrays.Bytes(part.Visits) + Arrays.Bytes(part.Passes));

    public void Build()
    {
        if (_parts.Length == 0)
        {
            _parts = [.. Enumerable.Range(0, Math.Clamp(settings.Threads, 1, MaxParts)).Select(number => new Part(number, graph, settings))];
        }

        ForEachPart(DrawWalks);
        LayOut(index.Visits, graph.Users.Limit, [.. _parts.Select(part => part.Visits)]);
        LayOut(index.Passes, graph.Items.Limit, [.. _parts.Select(part => part.Passes)]);
        ForEachPart(FillLists);
        ForEachPart(SumWorth);
    }

    /// <summary>Sizes each list for all parts' entries, and turns each part's count into its first slot there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void LayOut(CellLists lists, int limit, int[][] counts)
    {
        int[] totals = counts[0];
        for (int part = 1; part < counts.Length; part++)
        {
            int[] own = counts[part];
            for (int list = 1; list < limit; list++)
            {
                (own[list], totals[list]) = (totals[list], totals[list] + own[list]);
            }
        }

        totals[0] = 0;
        lists.Reset(totals.AsSpan(0, limit));
        Array.Clear(totals);
    }

    private void ForEachPart(Action<Part> work) => Parallel.ForEach(_parts, work);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DrawWalks(Part part)
    {
        part.Reset(graph.Users.Limit, graph.Items.Limit);
        StepKernel kernel = part.Kernel;
        (int[] cells, int[] users, int[] nextUsers, int[] items) = (kernel.Cells, kernel.Users, kernel.NextUsers, kernel.Items);
        (int[] visits, int[] passes, int[] owners) = (part.Visits, part.Passes, new int[StepKernel.Lanes]);
        (int walkLength, int positionBits) = (table.WalkLength, table.PositionBits);
        for (int first = part.Number * StepKernel.Lanes; first < table.Walks; first += _parts.Length * StepKernel.Lanes)
        {
            int lanes = Math.Min(StepKernel.Lanes, table.Walks - first);
            Span<Step> rows = table.Rows(first, lanes);
            rows.Clear();
            for (int lane = 0; lane < lanes; lane++)
            {
                cells[lane] = (first + lane) << positionBits;
                users[lane] = owners[lane] = table.OwnerOf(first + lane);
            }

            for (int position = 0; position < walkLength && lanes > 0; position++)
            {
                kernel.Advance(lanes);
                int going = 0;
                for (int lane = 0; lane < lanes; lane++)
                {
                    (int cell, int user, int item) = (cells[lane], nextUsers[lane], items[lane]);
                    int at = (((cell >> positionBits) - first) * walkLength) + position;
                    bool repeat = user == owners[(cell >> positionBits) - first];
                    for (int earlier = at - position; earlier < at - 1; earlier++)
                    {
                        repeat |= rows[earlier].User == user;
                    }

                    // Until they are given their slots, those fields hold the list entries, which are at hand here.
                    rows[at] = new Step { User = user, Item = item, VisitSlot = (cell + 1) | ((repeat ? 1 : 0) << 31), PassSlot = cell | (item & Cell.Flag) };
                    visits[user]++;
                    passes[Cell.Unflagged(item)]++;
                    (cells[going], users[going]) = (cell + 1, user);
                    going += user != 0 ? 1 : 0;
                }

                lanes = going;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillLists(Part part)
    {
        (int[] visiting, int[] passing) = (new int[StepKernel.Lanes * table.WalkLength], new int[StepKernel.Lanes * table.WalkLength]);
        var entries = new (int Place, int Value)[visiting.Length];
        for (int first = part.Number * StepKernel.Lanes; first < table.Walks; first += _parts.Length * StepKernel.Lanes)
        {
            Span<Step> steps = table.Rows(first, Math.Min(StepKernel.Lanes, table.Walks - first));
            (int visits, int passes) = (0, 0);
            for (int at = 0; at < steps.Length; at++)
            {
                (visiting[visits], passing[passes]) = (at, at);
                visits += steps[at].User != 0 ? 1 : 0;
                passes += steps[at].Item != 0 ? 1 : 0;
            }

            (Extent[] extents, int[] nextSlots) = (index.Visits.Extents, part.Visits);
            for (int i = 0; i < visits; i++)
            {
                ref Step step = ref steps[visiting[i]];
                int slot = nextSlots[step.User]++;
                (entries[i], step.VisitSlot) = ((extents[step.User].Offset + slot, step.VisitSlot), slot);
            }

            Store(entries.AsSpan(0, visits), index.Visits.Values);
            (extents, nextSlots) = (index.Passes.Extents, part.Passes);
            for (int i = 0; i < passes; i++)
            {
                ref Step step = ref steps[passing[i]];
                int slot = nextSlots[Cell.Unflagged(step.Item)]++;
                (entries[i], step.PassSlot) = ((extents[Cell.Unflagged(step.Item)].Offset + slot, step.PassSlot), slot);
            }

            Store(entries.AsSpan(0, passes), index.Passes.Values);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Store(ReadOnlySpan<(int Place, int Value)> entries, int[] values)
    {
        const int Ahead = 24;
        for (int i = 0; i < entries.Length; i++)
        {
            CpuCache.Prefetch(values, entries[Math.Min(i + Ahead, entries.Length - 1)].Place);
            values[entries[i].Place] = entries[i].Value;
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

    private sealed class Part(int number, Hypergraph graph, WalkSettings settings)
    {
        private int[] _visits = [];
        private int[] _passes = [];

        public int Number => number;

        public StepKernel Kernel { get; } = new(graph, new StepHash(settings.RandomSeed));

        public int[] Visits => _visits;

        public int[] Passes => _passes;

        public void Reset(int userLimit, int itemLimit)
        {
            Arrays.EnsureLength(ref _visits, userLimit);
            Arrays.EnsureLength(ref _passes, itemLimit);
            Array.Clear(_visits);
            Array.Clear(_passes);
        }
    }
}
