using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>The first time that a walk stands at a watched user.</summary>
/// <param name="Place">The user's, among the watched.</param>
/// <param name="Cell">The walk and the position.</param>
/// <param name="Start">The user whose walk it is.</param>
/// <param name="Set">The number of the set of those whom the walk has met by then, if that is known yet.</param>
internal record struct Meeting(int Place, int Cell, int Start, int Set = -1);

/// <summary>Those of some walks. A walk's lie together, in order of position.</summary>
internal sealed class Meetings
{
    private Meeting[] _meetings = [];

    public int Count { get; set; }

    public Span<Meeting> All => _meetings.AsSpan(0, Count);

    /// <summary>For so many more. Add those that are written to the count.</summary>
    public Span<Meeting> Room(int more)
    {
        Arrays.EnsureLength(ref _meetings, Count + more);
        return _meetings.AsSpan(Count, more);
    }
}

/// <summary>The meetings of some walks before a change, and after.</summary>
internal sealed class MeetingChanges
{
    public Meetings Before { get; } = new();

    public Meetings After { get; } = new();
}
