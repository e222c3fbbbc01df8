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
    private static void LayOut(ListPool<int> lists, int limit, int[][] counts)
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
        (int[] visits, int[] passes) = (part.Visits, part.Passes);
        (int walkLength, int positionBits) = (table.WalkLength, table.PositionBits);
        for (int first = part.Number * StepKernel.Lanes; first < table.Walks; first += _parts.Length * StepKernel.Lanes)
        {
            int lanes = Math.Min(StepKernel.Lanes, table.Walks - first);
            Span<Step> rows = table.Rows(first, lanes);
            rows.Clear();
            for (int lane = 0; lane < lanes; lane++)
            {
                cells[lane] = (first + lane) << positionBits;
                users[lane] = table.OwnerOf(first + lane);
            }

            for (int position = 0; position < walkLength && lanes > 0; position++)
            {
                kernel.Advance(lanes);
                int going = 0;
                for (int lane = 0; lane < lanes; lane++)
                {
                    (int cell, int user, int item) = (cells[lane], nextUsers[lane], items[lane]);
                    ref Step step = ref rows[(((cell >> positionBits) - first) * walkLength) + position];
                    (step.User, step.Item) = (user, item);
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
        int walkLength = table.WalkLength;
        (Entry[] visits, Entry[] passes) = (part.VisitEntries, part.PassEntries);
        for (int first = part.Number * StepKernel.Lanes; first < table.Walks; first += _parts.Length * StepKernel.Lanes)
        {
            int walks = Math.Min(StepKernel.Lanes, table.Walks - first);
            Span<Step> rows = table.Rows(first, walks);
            (int visitCount, int passCount) = (0, 0);
            for (int lane = 0; lane < walks; lane++)
            {
                ReadOnlySpan<Step> row = rows.Slice(lane * walkLength, walkLength);
                (int owner, int start) = (table.OwnerOf(first + lane), table.CellOf(first + lane, 0));
                for (int position = 0; position < row.Length; position++)
                {
                    (int user, int item, int at) = (row[position].User, row[position].Item, (lane * walkLength) + position);
                    visits[visitCount] = new Entry(user, (start + position + 1) | WalkIndex.RepeatFlag(row, position, owner), at);
                    visitCount += user != 0 ? 1 : 0;
                    passes[passCount] = new Entry(Cell.Unflagged(item), (start + position) | (item & Cell.Flag), at);
                    passCount += item != 0 ? 1 : 0;
                }
            }

            foreach (ref Entry visit in visits.AsSpan(0, visitCount))
            {
                rows[visit.Step].VisitSlot = visit.Claim(index.Visits, part.Visits);
            }

            foreach (ref Entry pass in passes.AsSpan(0, passCount))
            {
                rows[pass.Step].PassSlot = pass.Claim(index.Passes, part.Passes);
            }

            Store(visits.AsSpan(0, visitCount), index.Visits.Values);
            Store(passes.AsSpan(0, passCount), index.Passes.Values);
        }

        static void Store(ReadOnlySpan<Entry> entries, int[] values)
        {
            foreach (ref readonly Entry entry in entries)
            {
                values[entry.Place] = entry.Value;
            }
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

    /// <summary>A list entry on its way in. <see cref="Place"/> is first its list, then its index in the pool.</summary>
    private record struct Entry(int Place, int Value, int Step)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public int Claim(ListPool<int> lists, int[] nextSlots)
        {
            int slot = nextSlots[Place]++;
            Place = lists.Extents[Place].Offset + slot;
            CpuCache.Prefetch(lists.Values, Place);
            return slot;
        }
    }

    private sealed class Part(int number, Hypergraph graph, WalkSettings settings)
    {
        private int[] _visits = [];
        private int[] _passes = [];

        public int Number => number;

        public StepKernel Kernel { get; } = new(graph, new StepHash(settings.RandomSeed));

        public Entry[] VisitEntries { get; } = new Entry[StepKernel.Lanes * settings.WalkLength];

        public Entry[] PassEntries { get; } = new Entry[StepKernel.Lanes * settings.WalkLength];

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
