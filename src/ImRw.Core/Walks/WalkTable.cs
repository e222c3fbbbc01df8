using System.Numerics;
using System.Runtime.CompilerServices;
using ImRw.Core.Network;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>
/// The walks themselves, 16 bytes a step, a walk's steps side by side. User u starts walks u × R to u × R + R - 1, and that
/// start is not stored. With a <see cref="Roster"/>, only an audience has walks, and a member's seat stands in for their number.
/// Rows lie in pages, so the largest structure of the engine grows without being copied. There may be hundreds of tables with a roster,
/// so their last page is only as long as it needs to be.
/// </summary>
internal sealed class WalkTable(int walkLength, Roster? roster = null)
{
    // Large, because allocating a page faults in its first 2 MiB on one thread, while a build faults in the rest on all.
    private const int PageBits = 17;
    private const int PageMask = (1 << PageBits) - 1;

    private Step[][] _pages = [];

    public int WalkLength { get; } = walkLength;

    public Roster? Roster { get; } = roster;

    /// <summary>Enough for every position and one more, which marks a hole.</summary>
    public int PositionBits { get; } = BitOperations.Log2((uint)walkLength + 1) + 1;

    public int PositionMask { get; } = (2 << BitOperations.Log2((uint)walkLength + 1)) - 1;

    public int WalksPerUser { get; private set; }

    /// <summary>Turns a walk into its owner's seat.</summary>
    public Divisor PerUser { get; private set; }

    /// <summary>Counts the empty walks of user 0 and of free numbers too.</summary>
    public int Walks { get; private set; }

    public long MaxWalks => (1L << (31 - PositionBits)) - StepKernel.Lanes;

    /// <summary>Without a roster, of the rows ever written, since the rest of the last page takes no memory yet.</summary>
    public long Bytes { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int CellOf(WalkId walk, int position) => (walk << PositionBits) | position;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public WalkId WalkOf(int cell) => new(Cell.Unflagged(cell) >> PositionBits);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int PositionOf(int cell) => cell & PositionMask;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public UserId OwnerOf(WalkId walk) => new(UserOfSeat(PerUser.Into(walk)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int UserOfSeat(int seat) => Roster is null ? seat : Roster.UserAt(seat);

    /// <summary>0 for a user who has no walks here.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int SeatOf(int user) => Roster is null ? user : Roster.SeatOf(user);

    /// <summary>The walks that start at the user.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (int First, int Count) WalksOf(int user) => SeatOf(user) is > 0 and int seat ? (seat * WalksPerUser, WalksPerUser) : default;

    /// <summary>
    /// The number that a cell's step is hashed by: the cell that it would be if every user had a seat, less any bits beyond 31.
    /// So an audience's walks do not depend on the seating.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int NameOf(int cell)
    {
        int seat = PerUser.Into(WalkOf(cell));
        return Cell.Unflagged(cell + ((UserOfSeat(seat) - seat) * (WalksPerUser << PositionBits)));
    }

    /// <summary>
    /// Each lane's <see cref="NameOf"/>, perhaps with its flag. <paramref name="scratch"/> may be overwritten and returned.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref LaneValues NamesOf(ref LaneValues cells, ref LaneValues scratch, int lanes)
    {
        if (Roster is null)
        {
            return ref cells;
        }

        Rename(cells.First(lanes), scratch.First(lanes));
        return ref scratch;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<Step> Row(WalkId walk) => _pages[walk >> PageBits].AsSpan((walk & PageMask) * WalkLength, WalkLength);

    /// <summary>The rows of consecutive walks within one aligned block of <see cref="StepKernel.Lanes"/>.</summary>
    public Span<Step> Rows(WalkId firstWalk, int count) =>
        _pages[firstWalk >> PageBits].AsSpan((firstWalk & PageMask) * WalkLength, count * WalkLength);

    /// <summary>The step that leaves a cell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref Step StepFrom(int cell) => ref _pages[WalkOf(cell) >> PageBits][((WalkOf(cell) & PageMask) * WalkLength) + PositionOf(cell)];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prefetch(WalkId walk)
    {
        (Step[] page, int first) = (_pages[walk >> PageBits], (walk & PageMask) * WalkLength);
        CpuCache.Prefetch(page, first);
        CpuCache.Prefetch(page, first + WalkLength - 1);
    }

    /// <summary>Who stands in a cell, or 0 if the walk ended before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public UserId UserAt(int cell)
    {
        // Position 0 reads step 0 too, and then takes the owner, so that nothing branches on the position.
        int started = -PositionOf(cell) >> 31;
        return new UserId((StepFrom(cell + started).User & started) | (OwnerOf(WalkOf(cell)) & ~started));
    }

    /// <summary>
    /// With <paramref name="keep"/>, the old rows stay and new ones are empty. Without, every row is left for a build to write.
    /// </summary>
    public void Resize(int seatLimit, int walksPerUser, bool keep)
    {
        long walks = (long)seatLimit * walksPerUser;
        if (walks > MaxWalks)
        {
            throw new InsufficientMemoryException(
                $"{seatLimit - 1:N0} users with {walksPerUser:N0} walks each exceed the limit of {MaxWalks:N0} walks of length "
                    + $"{WalkLength}. "
                    + "Lower --walks-per-user or --walk-length."
            );
        }

        int before = Walks;
        (Walks, WalksPerUser, PerUser) = ((int)walks, walksPerUser, new Divisor(walksPerUser));
        Bytes = Math.Max(Bytes, walks * WalkLength * Unsafe.SizeOf<Step>());
        int pages = (Walks + PageMask) >> PageBits;
        int lastPage = Math.Max(0, _pages.Length - 1);
        Array.Resize(ref _pages, Math.Max(pages, _pages.Length));
        for (int page = lastPage; page < pages; page++)
        {
            GrowPage(page);
        }

        for (int walk = before; keep && walk < Walks; walk++)
        {
            Row(new WalkId(walk)).Clear();
        }
    }

    private void GrowPage(int page)
    {
        int fullLength = WalkLength << PageBits;
        int needed = Roster is null ? fullLength : Math.Min(1 << PageBits, Walks - (page << PageBits)) * WalkLength;
        Step[] old = _pages[page] ?? [];
        if (old.Length < needed)
        {
            _pages[page] = MemoryPages.Allocate<Step>(Math.Min(fullLength, Buffers.GrownLength(old.Length, needed)));
            old.CopyTo(_pages[page].AsSpan());
            Bytes = Roster is null
                ? Bytes
                : Math.Max(Bytes, ((long)page * fullLength * Unsafe.SizeOf<Step>()) + Arrays.Bytes(_pages[page]));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Rename(ReadOnlySpan<int> cells, Span<int> names)
    {
        for (int lane = 0; lane < cells.Length; lane++)
        {
            names[lane] = NameOf(cells[lane]);
        }
    }
}
