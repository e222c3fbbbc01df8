using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>
/// Draws every walk and indexes it by counting sort. Runs of walks are dealt to the threads in turn; each thread counts
/// what its own walks visit, and later fills its own stretch of every list, so no two threads write the same place.
/// The work is bound by memory, so each scattered access has a short loop of its own, in which many misses overlap.
/// </summary>
internal sealed class WalkBuilder(Hypergraph graph, WalkSettings settings, WalkTable table, WalkIndex index)
{
    /// <summary>Each part keeps a cursor per user and item, and memory bandwidth runs out before this many do.</summary>
    private const int MaxParts = 16;

    private Part[] _parts = [];

    // The passes are filled later, by the same parts from the same blocks, when the table may have grown.
    private int _builtWalks;

    public long Bytes => _parts.Sum(part => part.Visits.Bytes + part.Passes.Bytes);

    public bool PassesPending { get; private set; }

    public static int PartsFor(WalkSettings settings) => Math.Clamp(settings.Threads, 1, MaxParts);

    public void Build()
    {
        if (_parts.Length == 0)
        {
            _parts =
            [
                .. Enumerable
                    .Range(0, PartsFor(settings))
                    .Select(number => new Part(number, new StepKernel(graph, new StepHash(settings.RandomSeed)), table)),
            ];
        }

        _builtWalks = table.Walks;
        Parallel.ForEach(_parts, DrawWalks);
        Parallel.Invoke(
            () => ListFiller.LayOut(index.Visits, graph.Users.Limit, [.. _parts.Select(part => part.Visits)]),
            () => ListFiller.LayOut(index.Passes, graph.Items.Limit, [.. _parts.Select(part => part.Passes)])
        );
        Parallel.ForEach(_parts, part => FillLists(part, part.Visits, index.Visits, Step.VisitField));
        Parallel.ForEach(_parts, SumWorth);
        PassesPending = true;
    }

    /// <summary>Fills the passes, which a build only sizes. Selection never reads them, so builds in a row never pay for them.</summary>
    public void FillPasses()
    {
        if (PassesPending)
        {
            Parallel.ForEach(_parts, FillPasses);
            PassesPending = false;
        }
    }

    private void FillPasses(Part part) => FillLists(part, part.Passes, index.Passes, Step.PassField);

    /// <summary>
    /// The first walk of each of the part's blocks. They come in long runs, so that threads do not fault in the same pages.
    /// </summary>
    private IEnumerable<int> BlocksOf(Part part)
    {
        const int RunsPerPart = 16;
        long blocks = (_builtWalks + StepKernel.Lanes - 1) / StepKernel.Lanes;
        int runs = _parts.Length * RunsPerPart;
        for (int run = part.Number; run < runs; run += _parts.Length)
        {
            for (long block = blocks * run / runs; block < blocks * (run + 1) / runs; block++)
            {
                yield return (int)block * StepKernel.Lanes;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DrawWalks(Part part)
    {
        part.Visits.Reset(graph.Users.Limit);
        part.Passes.Reset(graph.Items.Limit);
        StepKernel kernel = part.Kernel;
        ref LaneValues startUsers = ref part.Block.StartUsers;
        foreach (int first in BlocksOf(part))
        {
            int lanes = Math.Min(StepKernel.Lanes, table.Walks - first);
            Span<Step> rows = table.Rows(new WalkId(first), lanes);
            rows.Clear();
            for (int lane = 0; lane < lanes; lane += Vector<int>.Count)
            {
                kernel.Cells.VectorAt(lane) = Vector.CreateSequence(first + lane, 1) << table.PositionBits;
            }

            for (int lane = 0, owner = table.PerUser.Into(first); lane < lanes; owner++)
            {
                int end = Math.Min(lanes, ((owner + 1) * table.WalksPerUser) - first);
                startUsers.First(end)[lane..].Fill(table.UserOfOwner(owner));
                lane = end;
            }

            kernel.Users = startUsers;
            for (int position = 0; position < table.WalkLength && lanes > 0; position++)
            {
                table.Advance(kernel, lanes);
                part.Visits.Count(kernel.NextUsers.First(lanes));
                part.Passes.Count(kernel.PassedItems);
                lanes = Record(kernel, lanes, rows, ref FlagRepeats(part, lanes, position), position);
            }
        }
    }

    /// <summary>
    /// Each row's flag for the step just taken. The kernel's lanes are packed, so their users first go back to their rows.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ref LaneValues FlagRepeats(Part part, int lanes, int position)
    {
        StepKernel kernel = part.Kernel;
        WalkBlock block = part.Block;
        ref WalkBlock.Stage stage = ref block.Visits[position];
        int positionBits = table.PositionBits;
        for (int lane = 0; lane < lanes; lane++)
        {
            stage.Lists[kernel.Cells[lane] >> positionBits] = kernel.NextUsers[lane];
        }

        for (int row = 0; row < StepKernel.Lanes; row += Vector<int>.Count)
        {
            stage.Entries.VectorAt(row) = block.RepeatFlags(position, row);
        }

        return ref stage.Entries;
    }

    /// <summary>Writes one step of each lane, packs the lanes that go on to the front, and returns how many those are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Record(StepKernel kernel, int lanes, Span<Step> rows, ref LaneValues repeats, int position)
    {
        int walkLength = table.WalkLength;
        int positionBits = table.PositionBits;
        int going = 0;
        for (int lane = 0; lane < lanes; lane++)
        {
            int cell = kernel.Cells[lane];
            int user = kernel.NextUsers[lane];
            int item = kernel.Items[lane];
            byte row = (byte)(cell >> positionBits);
            int repeat = repeats[row];

            // Until they are given their slots, those fields hold the list entries, which are at hand here.
            rows[(row * walkLength) + position] = new Step
            {
                Visit = user | repeat,
                Item = item,
                VisitSlot = (cell + 1) | repeat,
                PassSlot = cell | (item & Cell.Flag),
            };
            kernel.Cells[going] = cell + 1;
            kernel.Users[going] = user;
            going += user != 0 ? 1 : 0;
        }

        return going;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillLists(Part part, ListFiller filler, CellLists lists, int field)
    {
        int[] listed = new int[StepKernel.Lanes * table.WalkLength];
        foreach (int first in BlocksOf(part))
        {
            Span<int> fields = MemoryMarshal.Cast<Step, int>(
                table.Rows(new WalkId(first), Math.Min(StepKernel.Lanes, table.Walks - first))
            );
            int count = 0;
            for (int at = field; at < fields.Length; at += Step.Fields)
            {
                CpuCache.Prefetch(ref fields[at], 96 * Step.Fields);
                listed[count] = at;
                count += fields[at] != 0 ? 1 : 0;
            }

            filler.Fill(lists, fields, listed.AsSpan(0, count));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumWorth(Part part)
    {
        const int Stretch = 64;
        long[] worth = index.Worth;
        int positionMask = table.PositionMask;
        for (int first = part.Number * Stretch; first < graph.Users.Limit; first += _parts.Length * Stretch)
        {
            for (int user = first; user < Math.Min(first + Stretch, graph.Users.Limit); user++)
            {
                long sum = 0;
                foreach (int visit in index.Visits[user])
                {
                    sum += worth[WalkIndex.WorthPlaceOf(visit, positionMask)];
                }

                index.VisitWorth[user] = sum;
            }
        }
    }

    private sealed class Part(int number, StepKernel kernel, WalkTable table)
    {
        public int Number => number;

        public StepKernel Kernel { get; } = kernel;

        public WalkBlock Block { get; } = new(kernel, table);

        public ListFiller Visits { get; } = new();

        public ListFiller Passes { get; } = new();
    }
}
