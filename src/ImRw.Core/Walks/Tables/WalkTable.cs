using System.Runtime.CompilerServices;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>
/// The walks themselves, 16 bytes a step, a walk's steps side by side. User u starts walks u × R to u × R + R - 1, and that
/// start is not stored. With <see cref="OwnerNumbers"/>, only some users have walks, and their owner number stands in for u.
/// Rows lie in pages, so the largest structure of the engine grows without being copied. There may be hundreds of tables for some users,
/// so their last page is only as long as it needs to be.
/// </summary>
internal sealed class WalkTable(WalkSettings settings, OwnerNumbers? owners = null)
{
    // Large, because allocating a page faults in its first 2 MiB on one thread, while a build faults in the rest on all.
    private const int PageBits = 17;
    private const int PageMask = (1 << PageBits) - 1;

    private Step[][] _pages = [];

    public int WalkLength { get; } = settings.WalkLength;

    public OwnerNumbers? OwnerNumbers { get; } = owners;

    /// <inheritdoc cref="WalkSettings.PositionBits"/>
    public int PositionBits { get; } = settings.PositionBits;

    public int PositionMask { get; } = (1 << settings.PositionBits) - 1;

    /// <inheritdoc cref="WalkSettings.IgnoreSelf"/>
    public bool IgnoreSelf { get; } = settings.IgnoreSelf;

    /// <summary>For each owner number.</summary>
    public int WalksPerUser { get; private set; }

    /// <summary>Turns a walk into its owner's number.</summary>
    public Divisor PerUser { get; private set; }

    /// <summary>Counts the empty walks of user 0 and of free numbers too.</summary>
    public int Walks { get; private set; }

    public long MaxWalks => (1L << (31 - PositionBits)) - StepKernel.Lanes;

    /// <summary>In a table for everyone, of the rows ever written, since the rest of the last page takes no memory yet.</summary>
    public long Bytes { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int CellOf(WalkId walk, int position) => (walk << PositionBits) | position;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public WalkId WalkOf(int cell) => new(Cell.Unflagged(cell) >> PositionBits);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int PositionOf(int cell) => cell & PositionMask;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public UserId StartOf(WalkId walk) => new(UserOfOwner(PerUser.Into(walk)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int UserOfOwner(int owner) => OwnerNumbers is null ? owner : OwnerNumbers.UserAt(owner);

    /// <summary>The owner numbers of the user's walks here.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<int> OwnersOf(ref readonly int user) =>
        OwnerNumbers is null ? new ReadOnlySpan<int>(in user) : OwnerNumbers.OwnersOf(user);

    /// <summary>How many walks start at the user.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int CountWalksOf(int user) => OwnersOf(in user).Length * WalksPerUser;

    /// <summary>The cells at which they start, written to a buffer that grows as needed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Span<int> StartCellsOf(int user, ref int[] buffer)
    {
        ReadOnlySpan<int> owners = OwnersOf(in user);
        Arrays.EnsureLength(ref buffer, owners.Length * WalksPerUser);
        Span<int> cells = buffer.AsSpan(0, owners.Length * WalksPerUser);
        int at = 0;
        foreach (int owner in owners)
        {
            for (int walk = owner * WalksPerUser, end = walk + WalksPerUser; walk < end; walk++)
            {
                cells[at++] = CellOf(new WalkId(walk), 0);
            }
        }

        return cells;
    }

    /// <summary>
    /// The number that a cell's step is hashed by: the cell that it would be if every user had walks here, less any bits beyond 31.
    /// So an audience's walks do not depend on its owner numbers.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int NameOf(int cell)
    {
        int owner = PerUser.Into(WalkOf(cell));
        return Cell.Unflagged(cell + (((OwnerNumbers?.NameOf(owner) ?? owner) - owner) * (WalksPerUser << PositionBits)));
    }

    /// <summary>Takes a step in the kernel's first lanes, each hashed by its cell's <see cref="NameOf"/>.</summary>
    public void Advance(StepKernel kernel, int lanes) => kernel.Advance(lanes, ref NamesOf(ref kernel.Cells, ref kernel.Names, lanes));

    /// <summary>Each lane's <see cref="NameOf"/>, perhaps with its flag. <paramref name="scratch"/> may be overwritten and returned.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ref LaneValues NamesOf(ref LaneValues cells, ref LaneValues scratch, int lanes)
    {
        for (int lane = OwnerNumbers is null ? lanes : 0; lane < lanes; lane++)
        {
            scratch[lane] = NameOf(cells[lane]);
        }

        return ref OwnerNumbers is null ? ref cells : ref scratch;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<Step> Row(WalkId walk) => _pages[walk >> PageBits].AsSpan((walk & PageMask) * WalkLength, WalkLength);

    /// <summary>The rows of consecutive walks within one aligned block of <see cref="StepKernel.Lanes"/>.</summary>
    public Span<Step> Rows(WalkId firstWalk, int count) =>
        _pages[firstWalk >> PageBits].AsSpan((firstWalk & PageMask) * WalkLength, count * WalkLength);

    /// <summary>The step that leaves a cell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref Step StepFrom(int cell) => ref _pages[WalkOf(cell) >> PageBits][((WalkOf(cell) & PageMask) * WalkLength) + PositionOf(cell)];

    /// <summary>The item through which a walk came to a visit, or 0.</summary>
    public int ItemBefore(int visit) => Cell.Unflagged(StepFrom(visit - 1).Item);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prefetch(WalkId walk)
    {
        Step[] page = _pages[walk >> PageBits];
        int first = (walk & PageMask) * WalkLength;
        CpuCache.Prefetch(page, first);
        CpuCache.Prefetch(page, first + WalkLength - 1);
    }

    /// <summary>Who stands in a cell, or 0 if the walk ended before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public UserId UserAt(int cell)
    {
        // Position 0 reads step 0 too, and then takes the owner, so that nothing branches on the position.
        int started = -PositionOf(cell) >> 31;
        return new UserId((StepFrom(cell + started).User & started) | (StartOf(WalkOf(cell)) & ~started));
    }

    /// <summary>
    /// With <paramref name="keep"/>, the old rows stay and new ones are empty. Without, every row is left for a build to write.
    /// </summary>
    public void Resize(int ownerLimit, int walksPerUser, bool keep)
    {
        long walks = (long)ownerLimit * walksPerUser;
        if (walks > MaxWalks)
        {
            throw new InsufficientMemoryException(
                $"{ownerLimit - 1:N0} users with {walksPerUser:N0} walks each exceed the limit of {MaxWalks:N0} walks of length "
                    + $"{WalkLength}. Lower ModelOptions.WalksPerUser or ModelOptions.WalkLength."
            );
        }

        int before = Walks;
        Walks = (int)walks;
        WalksPerUser = walksPerUser;
        PerUser = new Divisor(walksPerUser);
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
        int needed = OwnerNumbers is null ? fullLength : Math.Min(1 << PageBits, Walks - (page << PageBits)) * WalkLength;
        Step[] old = _pages[page] ?? [];
        if (old.Length < needed)
        {
            _pages[page] = MemoryPages.Allocate<Step>(Math.Min(fullLength, Buffers.GrownLength(old.Length, needed)));
            old.CopyTo(_pages[page].AsSpan());
            Bytes = OwnerNumbers is null
                ? Bytes
                : Math.Max(Bytes, ((long)page * fullLength * Unsafe.SizeOf<Step>()) + Arrays.Bytes(_pages[page]));
        }
    }
}
