using ImRw.Core.Network;

namespace ImRw.Core.Walks;

/// <summary>A walk's number, as <see cref="UserId"/> is a user's. It keeps a <see cref="Cell"/> from being taken for its walk.</summary>
internal readonly record struct WalkId(int Number)
{
    public static implicit operator int(WalkId walk) => walk.Number;
}
